"""The simulated ground station: sets the computer up, sends flux, approves plans, gives orders."""

import heapq
import math
from collections.abc import Callable
from itertools import count

from nodekeeper.hil import dictionary
from nodekeeper.hil.bench.briefing import Briefing
from nodekeeper.hil.bench.faults import BURST_SFU, Faults
from nodekeeper.hil.ground.flight_dynamics import GridDesign, design_grid, drifting, reference_words
from nodekeeper.hil.ground.packets import Packet, angle
from nodekeeper.hil.ground.uplink import (
    RefusedError,
    Uplink,
    burn_command,
    grid_command,
    mandate_command,
    parameter_commands,
    table_commands,
)
from nodekeeper.hil.scenario.orders import Order
from nodekeeper.hil.scenario.rules import compile_rules
from nodekeeper.host_sim.timescale import DAY_S, gps_s_to_utc_s
from nodekeeper.host_sim.weather import Weather

_BURN_LEAD_S = 1800  # to an ordered burn's middle: room for the longest notice and the longest burn


class GroundStation:
    """It can reach the spacecraft at any time; contacts matter only to the arbiter."""

    def __init__(
        self, briefing: Briefing, uplink: Uplink, weather: Weather, faults: Faults
    ) -> None:
        self.grids = [briefing.grid]
        """Each grid sent. Telemetry numbers them from 1."""
        self.rule_tables = [(briefing.start_gps_s, briefing.rules)]
        self.refusals: list[str] = []
        """A sentence for each of the scenario's commands that was refused."""
        self.flux_sent: list[tuple[float, float]] = []
        self._briefing = briefing
        self._uplink = uplink
        self._weather = weather
        self._faults = faults
        self._gps_s = briefing.start_gps_s
        self._utc_day: float = math.nan
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._order = count()

    @property
    def next_gps_s(self) -> float:
        return self._agenda[0][0] if self._agenda else math.inf

    def at(self, gps_s: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (gps_s, next(self._order), action))

    def set_up(self) -> None:
        briefing = self._briefing
        scenario, start_gps_s = briefing.scenario, briefing.start_gps_s
        propellant_mg = round(scenario.spacecraft.propellant_kg * 1e6)
        commands = parameter_commands(briefing.control)
        commands.append(("set_propellant", {"propellant_mg": propellant_mg}))
        commands += table_commands("rules", briefing.rules.words)
        if briefing.signature:
            commands += table_commands("signature", briefing.signature.words())
        self._uplink.send_all([*commands, grid_command(briefing.grid)])
        for order in scenario.command:
            self.at(start_gps_s + order.day * DAY_S, lambda order=order: self._give(order))  # type: ignore[misc]
        for gps_s in self._faults.times_gps_s("flux-spike", start_gps_s + briefing.days * DAY_S):
            self.at(gps_s, lambda: self._send_flux(BURST_SFU))

    def work(self, gps_s: float) -> None:
        """Do what is due. The daily uplink rides on the first step of each UTC day."""
        self._gps_s = gps_s
        utc_day = gps_s_to_utc_s(gps_s) // DAY_S
        if utc_day != self._utc_day:
            self._utc_day = utc_day
            self._send_flux(self._faults.spoil_flux(self._weather.uplink_sfu(gps_s), gps_s))
            self._send_reference()
        while self.next_gps_s <= gps_s:
            heapq.heappop(self._agenda)[2]()

    def hear(self, packet: Packet) -> None:
        operator = self._briefing.scenario.operator
        if (
            packet.name == "decision"
            and operator.approves
            and packet.choice("verdict") == "awaiting"
        ):
            fields = {"maneuver": packet["maneuver"]}
            answer_gps_s = packet.gps_s + 60 * operator.delay_minutes
            self.at(answer_gps_s, lambda: self._uplink.send("approve", fields))

    def _send_flux(self, flux_sfu: float | None) -> None:
        if flux_sfu is not None:
            self.flux_sent.append((self._gps_s, flux_sfu))
            self._uplink.send_all([("flux", {"flux_dsfu": round(10 * flux_sfu)})])

    def _send_reference(self) -> None:
        reference, grid = self._briefing.reference, self._briefing.grid
        if reference and grid.anchor and len(self.grids) == 1:
            first = max(0, int((self._gps_s - grid.anchor[0]) * 2 / grid.period_s) - 1)
            offsets_m = reference.offsets_m[first:][
                : dictionary.load().constants["reference_nodes"]
            ]
            self._uplink.send_all(table_commands("reference", reference_words(first, offsets_m)))

    def _give(self, order: Order) -> None:
        try:
            self._send_order(order)
        except RefusedError as error:
            self.refusals.append(f"On day {order.day:g}, {error}.")

    def _send_grid(self, grid: GridDesign) -> None:
        self._uplink.send_all([grid_command(grid)])
        self.grids.append(grid)

    def _send_order(self, order: Order) -> None:
        send_all = self._uplink.send_all
        if order.send == "set":
            send_all(parameter_commands(order.control))
        elif order.send == "rules":
            self.rule_tables.append((self._gps_s, compile_rules(order.rules)))
            send_all(table_commands("rules", self.rule_tables[-1][1].words))
        elif order.send == "grid":
            old = self.grids[-1]
            self._send_grid(design_grid(old.kind, order.dlong_deg or 0, old.inclination_deg))
        elif order.send == "turn":
            send_all([("turn", {"angle": angle(order.inclination_change_deg)})])
        elif order.send == "drift":
            old = self.grids[-1]
            east_km = order.to_km - self._briefing.scenario.grid.shift_km
            # The turn takes about a day, so the new grid leaves the old one half a day from now.
            self._send_grid(drifting(old, self._gps_s + DAY_S / 2, east_km, order.over_days))
            turn_deg = self.grids[-1].inclination_deg - old.inclination_deg
            send_all([("turn", {"angle": angle(turn_deg)})])
        elif order.send == "calibrate":
            altitude_mm = round(order.altitude_m * 1e3)
            send_all([("calibrate", {"pairs": order.pairs, "altitude_mm": altitude_mm})])
        elif order.send == "burn":
            send_all(
                [burn_command(self._gps_s + _BURN_LEAD_S, order.delta_v_mps, order.quiet_hours)]
            )
        elif order.send == "mandate":
            send_all([mandate_command(order.delta_v_mps, order.cross_mps, order.for_days)])
        elif order.send == "resume":
            send_all([("resume", {})])
        else:
            send_all([("abort", {"hold": int(order.send == "hold")})])
