"""The flight computer: takes packets off the bus, and gives each to the part that wants it.

computer = Computer(board)      # allocates everything that it will ever need
micropython.heap_lock()
while True:
    computer.poll()
"""

from . import codes
from .clock import WEEK_S, Clock, take_ordinary_tick
from .commands import Commands
from .downlink import Downlink
from .events import Events
from .fixed import clamp, count_up
from .guidance import Guidance
from .health import Health
from .kernel import deframe
from .link import READ, Receiver, apid_of
from .memory import Memory
from .navigation import Navigation
from .nodes import Node
from .parameters import Parameters
from .signing import Signing
from .viper import const, micropython
from .wire import CRC_TABLE, i16, i32, u16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Board

_HOUSEKEEPING_S = const(3 * 3600)
_MACHINE_S = const(86400)
_LONGEST_IDLE_S = const(3600)


class Computer:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.parameters = Parameters()
        self.clock = Clock()
        self.link = Receiver()
        self.down = Downlink(board)
        self.events = Events(self.down, self.clock)
        self.health = Health(self.parameters, self.events)
        self.navigation = Navigation(self.link, self.clock, self.parameters, self.events)
        self.guidance = Guidance(self.clock, self.parameters, self.health, self.down, self.events)
        self.signing = Signing(board.key)
        self.commands = Commands(self.guidance)
        self.memory = Memory(
            board, self.signing, self.link, self.navigation, self.guidance, self.commands
        )
        self.due_s = 0  # when a tick next has work to do
        self.housekeeping_s = 0
        self.machine_s = 0
        self._boot()

    def _boot(self) -> None:
        health = self.health
        if not self.memory.restore():
            health.enter_safe_mode(codes.SAFE_STATE_LOST)
        if self.clock.started:
            health.count_reset()
            self.memory.save_state()
        self.down.boot(codes.VERSION, health.resets, health.safe)

    @micropython.viper
    def poll(self) -> None:
        """Wait briefly for bytes, and deal with every packet that they complete."""
        board, link = self.board, self.link
        board.feed_watchdog()
        length = board.read(link.chunk)
        while length:
            packet = link.packet
            size = int(deframe(link.chunk, length, packet, link.state, CRC_TABLE))
            if size == 0:
                return
            apid = int(apid_of(packet, size))
            if apid == int(codes.APID_FIX) and size == int(codes.FIX_BYTES):
                if self.navigation.take_fix():
                    self._take_node(self.navigation.node)
            elif apid == int(codes.APID_TIME):
                self._take_tick()
            else:
                self._take_other(apid)
            if not link.state[READ]:
                return

    @micropython.viper
    def _take_tick(self) -> None:
        clock = self.clock
        tow_s = int(take_ordinary_tick(self.link.packet, clock.tick))
        if tow_s < 0:
            self._take_odd_tick()
            return
        now_s = int(clock.week_start_s) + tow_s
        clock.now_s = now_s
        if now_s >= int(self.due_s):
            self._work(False)

    def _take_odd_tick(self) -> None:
        clock, packet = self.clock, self.link.packet
        if not (self.link.is_known() and self.link.is_in_range()):
            self._drop_frame()
        elif clock.take_odd_tick(
            i16(packet, codes.TIME_AT_WEEK), i32(packet, codes.TIME_AT_TOW_MS)
        ):
            if clock.jump_s:
                self._follow_clock_step()
            self._work(False)
        else:
            self.events.report(codes.EVENT_CLOCK_DOUBTED, clock.jump_s)

    def _follow_clock_step(self) -> None:
        self.events.report(codes.EVENT_CLOCK_STEPPED, self.clock.jump_s)
        self.housekeeping_s = self.machine_s = self.clock.now_s
        if self.clock.jump_s < 0:
            self.guidance.stop()
            self.guidance.track.forget()

    def _take_node(self, node: Node) -> None:
        self.guidance.run(node)
        if self.guidance.upsets_timing():
            self.navigation.forget_timing()
        sleep_s = self.navigation.sleep_s()
        if sleep_s > 0:
            self.down.receiver(sleep_s)
        self._work(True)

    def _work(self, changed: bool) -> None:
        """Do whatever is due, save, and only then command the thruster."""
        guidance, now_s = self.guidance, self.clock.now_s
        self.health.note_uptime(now_s)
        if guidance.work() or changed:
            self.memory.save_state()
        guidance.sequencer.command()
        if now_s >= self.housekeeping_s:
            self._keep_house()
        self._schedule()

    def _schedule(self) -> None:
        # Housekeeping usually rides on a node's step. This is for when none comes.
        self.due_s = min(self.guidance.due_s(), self.housekeeping_s + _LONGEST_IDLE_S)

    def _take_other(self, apid: int) -> None:
        link = self.link
        packet = link.packet
        if codes.FIRST_COMMAND <= apid <= codes.LAST_COMMAND:
            self._take_command(apid)
        elif apid == codes.APID_SYNC and packet[5] == codes.SYNC_BYTES - 7:
            idle_s = clamp(self.due_s - self.clock.now_s, 1, _LONGEST_IDLE_S)
            self.down.ready(u16(packet, codes.SYNC_AT_TOKEN), idle_s)
        elif apid < 0 or not (link.is_known() and link.is_in_range()):
            self._drop_frame()
        else:
            self.guidance.receive(packet)
            self._schedule()

    def _drop_frame(self) -> None:
        self.events.report(codes.EVENT_BAD_FRAME, self.link.count_bad_frame())

    def _take_command(self, apid: int) -> None:
        link, commands, memory = self.link, self.commands, self.memory
        commands.table_fault = codes.TABLE_FAULT_NONE
        result = self.signing.check(link.packet) if link.is_known() else codes.RESULT_FORGED
        genuine = result == codes.RESULT_ACCEPTED
        if genuine:
            in_range = link.is_in_range()
            result = commands.execute(link.packet) if in_range else codes.RESULT_OUT_OF_RANGE
        if result != codes.RESULT_ACCEPTED:
            commands.refused = count_up(commands.refused)
        # Only the owner can cause a save, so a forger cannot wear the flash out. The counter is
        # saved last: a command cut short by a reset can be sent again.
        if genuine and apid == codes.APID_INITIALIZE:
            memory.erase()
        elif genuine:
            memory.save_state()
            memory.save_settings()
        self.down.ack(apid, result, commands.table_fault, self.signing.counter)
        if genuine and (apid == codes.APID_REBOOT or apid == codes.APID_INITIALIZE):
            self.board.reset()
        self._schedule()

    def _keep_house(self) -> None:
        guidance, memory, now_s = self.guidance, self.memory, self.clock.now_s
        self.housekeeping_s = now_s + _HOUSEKEEPING_S
        guidance.flux.check_age(now_s)
        self.down.housekeeping(
            self.clock.week(now_s),
            now_s % WEEK_S,
            guidance.track.grid.mode,
            self.health.safe,
            guidance.thruster.propellant_mg,
            guidance.flux.dsfu,
            self.link.bad_frames,
            self.navigation.bad_fixes,
            guidance.track.missed_nodes,
            self.commands.refused,
        )
        if now_s >= self.machine_s:
            self.machine_s = now_s + _MACHINE_S
            self.down.machine(
                memory.source,
                min(memory.settings.damaged + memory.state.damaged, 255),
                min(memory.settings.failures + memory.state.failures, 255),
                self.board.measure(0),
                self.board.measure(1),
                self.board.measure(2),
            )
