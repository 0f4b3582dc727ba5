"""What each command does, once it is known to be genuine and in range."""

from .arbitration.rule_table import activate_rules
from .bus.tables import Staging
from .generated import codes
from .generated.parameters import HIGHEST, LOWEST, Parameters
from .guidance import Guidance
from .laws.law import BUILT
from .numeric.fixed_point import clamp
from .numeric.viper import ptr8
from .numeric.wire import i16, i32
from .parts import Parts


class Commands:
    SAVED = ("refused",)

    def __init__(self, parts: Parts, guidance: Guidance) -> None:
        self.guidance = guidance
        self.clock = parts.clock
        self.parameters = parts.parameters
        self.health = parts.health
        self.events = parts.events
        self.engine = parts.engine
        self.grid = parts.grid
        self.signature = parts.signature
        self.reference = parts.reference
        self.estimator = parts.estimator
        self.track = parts.track
        self.plane = parts.plane
        self.thruster = parts.thruster
        self.flux = parts.flux
        self.calibration = parts.calibration
        self.turn = parts.turn
        self.sequencer = parts.sequencer
        self.staging = Staging()
        self.table_fault = codes.TABLE_FAULT_NONE
        self.refused = 0

    def execute(self, packet: ptr8) -> int:
        """Carry a command out, and return its result. Resets are left to the caller."""
        apid = packet[1]
        if apid == codes.APID_SET_PARAMETER:
            number = packet[codes.SET_PARAMETER_AT_PARAMETER]
            return self._set_parameter(number, i32(packet, codes.SET_PARAMETER_AT_VALUE))
        if apid == codes.APID_ACTIVATE_TABLE:
            return self._activate_table(packet)
        if apid == codes.APID_APPROVE:
            approved = self.sequencer.approve(i32(packet, codes.APPROVE_AT_MANEUVER))
            return codes.RESULT_ACCEPTED if approved else codes.RESULT_NOT_NOW
        if apid == codes.APID_SET_GRID:
            return self._set_grid(packet)
        if apid == codes.APID_SET_PROPELLANT:
            self.thruster.fill(i32(packet, codes.SET_PROPELLANT_AT_PROPELLANT_MG))
        elif apid == codes.APID_FLUX:
            dsfu = i16(packet, codes.FLUX_AT_FLUX_DSFU)
            change_q16 = self.flux.receive(dsfu, self.clock.now_s)
            # One day's flux moves the density by about half its own share.
            self.estimator.expect_drag_change(clamp(change_q16 // 2, -0x4000, 0x4000))
        elif apid == codes.APID_LOAD_TABLE:
            self.staging.load(packet)
        elif apid == codes.APID_ABORT:
            self.guidance.stop()
            if packet[codes.ABORT_AT_HOLD]:
                self.health.enter_safe_mode(codes.SAFE_ABORTED)
        elif apid == codes.APID_RESUME:
            if self.health.safe == codes.SAFE_THRUSTER_DEAD:
                self.estimator.trust_thruster()
            self.health.resume()
        elif apid == codes.APID_TURN:
            if self.plane.samples == 0:
                return codes.RESULT_NOT_NOW
            self.turn.start(i32(packet, codes.TURN_AT_ANGLE))
        elif apid == codes.APID_CALIBRATE:
            altitude_mm = i32(packet, codes.CALIBRATE_AT_ALTITUDE_MM)
            self.calibration.start(packet[codes.CALIBRATE_AT_PAIRS], altitude_mm)
        return codes.RESULT_ACCEPTED

    def _set_parameter(self, number: int, value: int) -> int:
        if number >= len(LOWEST) or not LOWEST[number] <= value <= HIGHEST[number]:
            return codes.RESULT_OUT_OF_RANGE
        if Parameters.SAVED[number] == "law" and not BUILT >> value & 1:
            return codes.RESULT_OUT_OF_RANGE
        parameters = self.parameters
        authority = parameters.authority
        setattr(parameters, Parameters.SAVED[number], value)
        # A plan made under more authority than is left must not go on.
        if (parameters.inhibit or parameters.authority < authority) and self.sequencer.is_busy():
            self.guidance.stop()
        return codes.RESULT_ACCEPTED

    def _set_grid(self, packet: ptr8) -> int:
        if not self.clock.is_trusted():
            return codes.RESULT_NOT_NOW
        if self.sequencer.is_busy():
            self.sequencer.abort()
        self.grid.receive(packet, self.clock)
        self.reference.count = 0  # its steps were the old grid's
        self.track.forget()
        return codes.RESULT_ACCEPTED

    def _activate_table(self, packet: ptr8) -> int:
        staged = self.staging
        table = packet[codes.ACTIVATE_TABLE_AT_TABLE]
        if not staged.is_whole(packet):
            self.table_fault = codes.TABLE_FAULT_CHECKSUM
        elif table == codes.TABLE_RULES:
            self.table_fault = activate_rules(self.engine, staged)
        elif table == codes.TABLE_REFERENCE:
            self.table_fault = self.reference.activate(staged)
        else:
            self.table_fault = self.signature.activate(staged)
            if not self.table_fault:
                self.track.forget()  # every measurement is about to shift
        if self.table_fault:
            return codes.RESULT_BAD_TABLE
        self.events.report(codes.EVENT_TABLE_ACTIVATED, table)
        return codes.RESULT_ACCEPTED
