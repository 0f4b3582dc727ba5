"""A GPS receiver: white error plus a first-order Gauss-Markov error on each Earth-fixed axis."""

import math
from dataclasses import dataclass

import numpy as np

from nodekeeper.host_sim.config import GpsConfig
from nodekeeper.host_sim.frames import EARTH_RADIUS_M, Array
from nodekeeper.host_sim.streams import Stream


@dataclass(frozen=True, slots=True, eq=False)
class Fix:
    """An Earth-fixed solution, with the accuracy (1σ an axis) that the receiver claims."""

    gps_s: float
    position_m: Array
    velocity_mps: Array
    accuracy_m: float


class Receiver:
    """Adds error to true states. The slow error runs on while no fix is asked for."""

    def __init__(self, config: GpsConfig, seed: int) -> None:
        self._config = config
        self._random = Stream.RECEIVER.generator(seed)
        self._slow_error: Array = np.zeros(3)  # In units of its standard deviation.
        self._last_gps_s = -math.inf

    def measure(self, gps_s: float, state_ecef: Array) -> Fix:
        config = self._config
        position_m, velocity_mps = state_ecef[:3], state_ecef[3:]
        draws = self._random.standard_normal(9)
        kept = math.exp((self._last_gps_s - gps_s) / config.correlation_s)
        self._slow_error = kept * self._slow_error + math.sqrt(1 - kept**2) * draws[:3]
        self._last_gps_s = gps_s
        # noise_m is the error of the point under the satellite, as in the TMLA paper.
        sigma_m = config.noise_m * math.hypot(*position_m.tolist()) / EARTH_RADIUS_M
        slow_m = sigma_m * math.sqrt(1 - config.white_share) * self._slow_error
        white_m = sigma_m * math.sqrt(config.white_share) * draws[3:6]
        return Fix(
            gps_s,
            position_m + slow_m + white_m,
            velocity_mps + config.noise_m * config.velocity_noise_per_s * draws[6:],
            config.noise_m,
        )
