"""Keeps nothing. It only drifts, and steps aside if that would lead close to a leader."""

from .follower import Follower


class Drifting(Follower):
    """The law `none`."""
