"""One turn of the loop: node → error → the law proposes → the arbiter decides → a plan."""

from .generated import codes
from .laws.follower import Follower
from .laws.law import Law
from .navigation.nodes import Node
from .numeric.viper import const
from .numeric.wire import u16
from .parts import Parts
from .plan import NEVER_S

_UPSETS_TIMING_UMPS = const(1000000)
_MANEUVER_MASK = const(0xFFFFFF)


class Guidance:
    def __init__(self, parts: Parts) -> None:
        self.clock = parts.clock
        self.parameters = parts.parameters
        self.health = parts.health
        self.events = parts.events
        self.status = parts.status
        self.grid = parts.grid
        self.estimator = parts.estimator
        self.track = parts.track
        self.plane = parts.plane
        self.thruster = parts.thruster
        self.plan = parts.plan
        self.relative = parts.relative
        self.leader = parts.leader
        self.limits = parts.limits
        self.arbiter = parts.arbiter
        self.sequencer = parts.sequencer
        self.calibration = parts.calibration
        self.turn = parts.turn
        self.laws = parts.laws

    def receive(self, packet: bytearray) -> None:
        """Take a checked packet from another unit on the bus."""
        apid = packet[1]
        if apid == codes.APID_BURN_ACK:
            self.sequencer.confirm(u16(packet, codes.BURN_ACK_AT_BURN))
        elif apid == codes.APID_POWER:
            self.status.receive_power(packet)
        elif apid == codes.APID_WINDOWS:
            self.status.receive_windows(packet)
        elif apid == codes.APID_LEADER:
            self.leader.receive(packet)

    def due_s(self) -> int:
        """Return when `work` next has something to do."""
        return min(min(self.sequencer.due_s(), self.track.overdue_s()), self.leader.due_s())

    def work(self) -> bool:
        """Do what the clock has made due. Return whether there is anything to save."""
        missed = self.clock.now_s >= self.track.overdue_s()
        if missed:
            self.run(None)
        sequencer, burn_number = self.sequencer, self.sequencer.burn_number
        if sequencer.run():
            if sequencer.burn_number != burn_number:
                self.relative.note_burn(self.plan.burns[sequencer.index])
            return True
        return missed or (self.clock.now_s >= self.leader.due_s() and self._follow())

    def _follow(self) -> bool:
        """Measure against the leader in one tick, and plan in the next. A fault is contained."""
        law, leader = self.laws[self.parameters.law], self.leader
        leader.wake_s = NEVER_S
        try:
            paired = leader.pair()
            if isinstance(law, Follower) and paired:
                law.see_leader()
                leader.wake()
            elif isinstance(law, Follower) and self._may_plan():
                self._plan(None, law)
                return self.sequencer.is_busy()
        except Exception as fault:  # noqa: BLE001 - as in `run`
            self.health.count_law_fault(fault)
        return False

    def upsets_timing(self) -> bool:
        """Whether the plan under way could move a node by more than the receiver's lead."""
        return self.sequencer.is_busy() and self.plan.delta_v_umps() > _UPSETS_TIMING_UMPS

    def run(self, node: Node | None) -> None:
        """Take a node, or None for one that did not come. A fault in here is contained."""
        try:
            self._run(node)
        except Exception as fault:  # noqa: BLE001 - reported, counted, and ends in safe mode
            self.health.count_law_fault(fault)
            if node is None:
                self.track.forget()  # or the same missed node would be due for ever

    def _run(self, node: Node | None) -> None:
        track, law = self.track, self.laws[self.parameters.law]
        if node is None:
            track.miss()
        elif track.take(node):
            if self.plane.measure(node, track.turned_s):
                self.turn.watch_local_time()
                self.plane.report(node.time_s)
            law.see(node)
            self.leader.see(node)
            if self.estimator.is_dead():
                self.health.enter_safe_mode(codes.SAFE_THRUSTER_DEAD)
            if self.grid.mode == codes.MODE_ACQUIRE and node.controlled:
                self._anchor(node, law)
        elif track.doubting:
            track.coast()
            node = None
        follows = isinstance(law, Follower)
        if follows or self.parameters.keep_out_mm:
            self.leader.wake()
        if not follows and self._may_plan():
            self._plan(node, law)

    def _may_plan(self) -> bool:
        return self.estimator.is_locked() and not self.sequencer.is_busy() and not self.track.ended

    def _anchor(self, node: Node, law: Law) -> None:
        """Mode 1 anchors the grid anew at each orbit. Mode 2 keeps the last anchor."""
        grid, estimator = self.grid, self.estimator
        arrived = law.is_on_altitude(node)
        estimator.move_grid(node.clean_mm)
        if arrived:
            node.error_mm -= node.clean_mm
            node.clean_mm = 0
            grid.mode = codes.MODE_HOLD
            self.events.report(codes.EVENT_GRID_ANCHORED, grid.longitude)

    def _plan(self, node: Node | None, law: Law) -> None:
        plan, parameters = self.plan, self.parameters
        approving = parameters.authority == codes.AUTHORITY_APPROVE
        lead_s = parameters.burn_notice_s + (parameters.approval_lead_s if approving else 0)
        self.sequencer.finish()
        plan.begin(self.clock.now_s + lead_s)
        if self.grid.mode == codes.MODE_HOLD:
            plan.exit_s = self.estimator.exit_s(parameters.box_mm)
        self._propose(node, law)
        if node.controlled if node else isinstance(law, Follower):  # it was asked, and has answered
            self.health.law_faults = 0
        if plan.count == 0:
            return

        along_umps = plan.along_umps()
        self.thruster.size(plan, self.limits.budget_umps())
        if plan.count == 0:
            law.too_small(along_umps)
            return
        plan.number = (plan.number + 1) & _MANEUVER_MASK
        plan.decided_s = self.clock.now_s
        verdict = self.arbiter.decide(plan)
        if verdict == codes.VERDICT_GO:
            if plan.purpose == codes.PURPOSE_CALIBRATE:
                self.calibration.note_taken()
            if parameters.authority == codes.AUTHORITY_ADVISE:
                verdict = codes.VERDICT_ADVISED
            else:
                verdict = codes.VERDICT_AWAITING if approving else verdict
                self.sequencer.start(approving)
        self.arbiter.report(plan, 0, verdict)

    def _propose(self, node: Node | None, law: Law) -> None:
        """What the ground has asked for comes before the law."""
        plan = self.plan
        if node is None and not isinstance(law, Follower):
            plan.purpose = codes.PURPOSE_COAST
            law.coast(plan)
            return
        if self.calibration.is_running():
            self.calibration.propose(plan)
            return
        if self.plane.turning:
            self.turn.propose(plan)
            if plan.count:
                return
        if isinstance(law, Follower):
            law.follow(plan)
        elif node and self.grid.mode == codes.MODE_ACQUIRE:
            plan.purpose = codes.PURPOSE_ACQUIRE
            law.acquire(node, plan)
        elif node:
            law.propose(node, plan)

    def stop(self) -> None:
        """Abort whatever is planned or burning."""
        self.calibration.stop()
        self.plane.turning = False
        self.sequencer.abort()
