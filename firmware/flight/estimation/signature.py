"""What gravity alone does to each node, which no burn should chase.

The signature is a Fourier series in longitude, fitted on the ground. The reference adds, node by
node, whatever else a planned trajectory does.
"""

from ..bus.tables import Staging
from ..generated import codes
from ..navigation.nodes import Node
from ..numeric.angles import cosine, sine
from ..numeric.fixed_point import clamp, words
from ..numeric.kernel import mul2_shift, root
from ..numeric.scales import Q29
from ..numeric.viper import const

_LARGEST_MM = const(30000000)


class Signature:
    """Table: version, harmonics, then a series for each kind of node. A series is the constant
    (east, timing), then for each harmonic (east cos, east sin, timing cos, timing sin), in mm.
    """

    SAVED = ("harmonics", "series", "reach_mm")

    def __init__(self) -> None:
        self.harmonics = 0
        self.reach_mm = 0  # no node lies farther from its kind's mean
        self.series = words(2 * (2 + 4 * codes.MAX_HARMONICS))

    def activate(self, staged: Staging) -> int:
        """Take the staged table, or return what is wrong with it."""
        if staged.word(0) != codes.SIGNATURE_VERSION:
            return codes.TABLE_FAULT_VERSION
        harmonics = staged.word(1)
        if not 0 <= harmonics <= codes.MAX_HARMONICS or staged.length != 6 + 8 * harmonics:
            return codes.TABLE_FAULT_SIZE
        if not staged.is_within(2, -_LARGEST_MM // 2, _LARGEST_MM // 2):
            return codes.TABLE_FAULT_RANGE
        self.harmonics = harmonics
        for index in range(staged.length - 2):
            self.series[index] = staged.word(index + 2)
        self.reach_mm = 0
        for kind in range(2):
            reach_mm = 0
            for harmonic in range(harmonics):
                at = kind * (2 + 4 * harmonics) + 2 + 4 * harmonic
                cos_mm, sin_mm = self.series[at], self.series[at + 1]
                reach_mm += root(cos_mm, cos_mm, sin_mm, sin_mm)
            self.reach_mm = max(self.reach_mm, reach_mm)
        return codes.TABLE_FAULT_NONE

    def remove(self, node: Node) -> None:
        """Take the signature out of the node's `clean_mm` and `timing_mm`."""
        series = self.series
        at = node.kind * (2 + 4 * self.harmonics)
        east_mm, timing_mm = series[at], series[at + 1]
        cos = first_cos = cosine(node.longitude)
        sin = first_sin = sine(node.longitude)
        for _ in range(self.harmonics):
            east_mm += mul2_shift(series[at + 2], cos, series[at + 3], sin, Q29)
            timing_mm += mul2_shift(series[at + 4], cos, series[at + 5], sin, Q29)
            next_cos = mul2_shift(cos, first_cos, sin, -first_sin, Q29)
            sin = mul2_shift(sin, first_cos, cos, first_sin, Q29)
            cos = next_cos
            at += 4
        _subtract(node, east_mm, timing_mm)


class Reference:
    """Table: version, the first step, then (east, timing) in mm for each step from there."""

    SAVED = ("first_step", "count", "offsets")

    def __init__(self) -> None:
        self.first_step = 0
        self.count = 0
        self.offsets = words(2 * codes.REFERENCE_NODES)

    def activate(self, staged: Staging) -> int:
        """Take the staged table, or return what is wrong with it."""
        if staged.word(0) != codes.REFERENCE_VERSION:
            return codes.TABLE_FAULT_VERSION
        if staged.length & 1 or not 6 <= staged.length <= 2 + 2 * codes.REFERENCE_NODES:
            return codes.TABLE_FAULT_SIZE
        if not staged.is_within(1, -_LARGEST_MM, _LARGEST_MM):
            return codes.TABLE_FAULT_RANGE
        self.first_step = staged.word(1)
        self.count = staged.length // 2 - 1
        for index in range(staged.length - 2):
            self.offsets[index] = staged.word(index + 2)
        return codes.TABLE_FAULT_NONE

    def ends_at(self, step: int) -> bool:
        return self.count > 0 and step == self.first_step + self.count

    def remove(self, node: Node, step: int) -> None:
        """Take the reference out of the node. Beyond the table, its kind's last entry holds."""
        if self.count:
            wanted = step - self.first_step
            index = clamp(wanted, 0, self.count - 1)
            if (index ^ wanted) & 1:
                index += 1 if index == 0 else -1
            _subtract(node, self.offsets[2 * index], self.offsets[2 * index + 1])


def _subtract(node: Node, east_mm: int, timing_mm: int) -> None:
    node.clean_mm = mul2_shift(node.clean_mm, 1, east_mm, -1, 0)
    node.timing_mm = mul2_shift(node.timing_mm, 1, timing_mm, -1, 0)
