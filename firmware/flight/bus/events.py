"""Stamps events with the time, and keeps a stream of faults from flooding the downlink."""

from ..generated import codes
from ..numeric.fixed_point import words
from ..numeric.viper import const
from .clock import WEEK_S, Clock
from .link import Downlink

_THROTTLE_S = const(600)


class Events:
    def __init__(self, down: Downlink, clock: Clock) -> None:
        self.down = down
        self.clock = clock
        self.quiet_until_s = words(codes.EVENT_COUNT)

    def report(self, event: int, value: int) -> None:
        now_s = self.clock.now_s
        if (codes.THROTTLED_EVENTS >> min(event, 29)) & 1:
            if 0 < self.quiet_until_s[event] - now_s <= _THROTTLE_S:
                return
            self.quiet_until_s[event] = now_s + _THROTTLE_S
        self.down.event(self.clock.week(now_s), now_s % WEEK_S, event, value)
