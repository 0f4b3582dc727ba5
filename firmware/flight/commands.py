"""What each command does, once it is known to be genuine and in range."""

from . import codes
from .fixed import clamp
from .guidance import Guidance
from .parameters import HIGHEST, LOWEST, Parameters
from .rule_table import activate_rules
from .tables import Staging
from .viper import ptr8
from .wire import i16, i32


class Commands:
    SAVED = ("refused",)

    def __init__(self, guidance: Guidance) -> None:
        self.guidance = guidance
        self.staging = Staging()
        self.table_fault = codes.TABLE_FAULT_NONE
        self.refused = 0

    def execute(self, packet: ptr8) -> int:
        """Carry a command out, and return its result. Resets are left to the caller."""
        guidance, apid = self.guidance, packet[1]
        if apid == codes.APID_SET_PARAMETER:
            number = packet[codes.SET_PARAMETER_AT_PARAMETER]
            return self._set_parameter(number, i32(packet, codes.SET_PARAMETER_AT_VALUE))
        if apid == codes.APID_ACTIVATE_TABLE:
            return self._activate_table(packet)
        if apid == codes.APID_APPROVE:
            approved = guidance.sequencer.approve(i32(packet, codes.APPROVE_AT_MANEUVER))
            return codes.RESULT_ACCEPTED if approved else codes.RESULT_NOT_NOW
        if apid == codes.APID_SET_GRID:
            return self._set_grid(packet)
        if apid == codes.APID_SET_PROPELLANT:
            guidance.thruster.fill(i32(packet, codes.SET_PROPELLANT_AT_PROPELLANT_MG))
        elif apid == codes.APID_FLUX:
            dsfu = i16(packet, codes.FLUX_AT_FLUX_DSFU)
            change_q16 = guidance.flux.receive(dsfu, guidance.clock.now_s)
            # One day's flux moves the density by about half its own share.
            guidance.track.tracker.expect_drag_change(clamp(change_q16 // 2, -0x4000, 0x4000))
        elif apid == codes.APID_LOAD_TABLE:
            self.staging.load(packet)
        elif apid == codes.APID_ABORT:
            guidance.stop()
            if packet[codes.ABORT_AT_HOLD]:
                guidance.health.enter_safe_mode(codes.SAFE_ABORTED)
        elif apid == codes.APID_RESUME:
            if guidance.health.safe == codes.SAFE_THRUSTER_DEAD:
                guidance.track.tracker.trust_thruster()
            guidance.health.resume()
        elif apid == codes.APID_TURN:
            if guidance.plane.samples == 0:
                return codes.RESULT_NOT_NOW
            guidance.plane.turn(i32(packet, codes.TURN_AT_ANGLE))
        elif apid == codes.APID_CALIBRATE:
            altitude_mm = i32(packet, codes.CALIBRATE_AT_ALTITUDE_MM)
            guidance.calibration.start(packet[codes.CALIBRATE_AT_PAIRS], altitude_mm)
        return codes.RESULT_ACCEPTED

    def _set_parameter(self, number: int, value: int) -> int:
        if number >= len(LOWEST) or not LOWEST[number] <= value <= HIGHEST[number]:
            return codes.RESULT_OUT_OF_RANGE
        guidance = self.guidance
        parameters = guidance.parameters
        authority = parameters.authority
        setattr(parameters, Parameters.SAVED[number], value)
        # A plan made under more authority than is left must not go on.
        if (
            parameters.inhibit or parameters.authority < authority
        ) and guidance.sequencer.is_busy():
            guidance.stop()
        return codes.RESULT_ACCEPTED

    def _set_grid(self, packet: ptr8) -> int:
        guidance = self.guidance
        if not guidance.clock.is_trusted():
            return codes.RESULT_NOT_NOW
        if guidance.sequencer.is_busy():
            guidance.sequencer.abort()
        guidance.track.grid.receive(packet, guidance.clock)
        guidance.track.reference.count = 0  # its steps were the old grid's
        guidance.track.forget()
        return codes.RESULT_ACCEPTED

    def _activate_table(self, packet: ptr8) -> int:
        guidance, staged = self.guidance, self.staging
        table = packet[codes.ACTIVATE_TABLE_AT_TABLE]
        if not staged.is_whole(packet):
            self.table_fault = codes.TABLE_FAULT_CHECKSUM
        elif table == codes.TABLE_RULES:
            self.table_fault = activate_rules(guidance.arbiter.engine, staged)
        elif table == codes.TABLE_REFERENCE:
            self.table_fault = guidance.track.reference.activate(staged)
        else:
            self.table_fault = guidance.track.signature.activate(staged)
            if not self.table_fault:
                guidance.track.forget()  # every measurement is about to shift
        if self.table_fault:
            return codes.RESULT_BAD_TABLE
        guidance.events.report(codes.EVENT_TABLE_ACTIVATED, table)
        return codes.RESULT_ACCEPTED
