"""What gravity alone does to each node, which no burn should chase.

The signature is a Fourier series in longitude, fitted on the ground. The reference adds, node by
node, whatever else a planned trajectory does.
"""

from ..bus.tables import Staging
from ..generated import codes
from ..navigation.nodes import Node
from ..numeric.angles import cosine, sine
from ..numeric.fixed_point import ONE, clamp, subtract, words
from ..numeric.kernel import mul2_shift, root
from ..numeric.scales import Q29
from ..numeric.viper import const

_LARGEST_MM = const(30000000)
_OVERTONE_WORDS = const(5)
_ORDER_BITS = const(7)
_ORDER_MASK = const(127)
_LARGEST_UNIT_MM = const(4000)
_SINE_BITS = const(12)
_SINE_MASK = const(4095)
_SINE_ZERO = const(2048)


class Signature:
    """Table: version, harmonics, then a series for each kind of node. A series is the constant
    (east, timing), then for each harmonic (east cos, east sin, timing cos, timing sin), in mm.

    Overtones may follow, in rising order: the few higher harmonics that the orbit's resonance
    with the field makes large. Each is 128·unit + order, then east and timing for each kind of
    node, as 4096·cos + sin + 2048 in that unit of mm.
    """

    SAVED = ("harmonics", "series", "reach_mm", "overtones")

    def __init__(self) -> None:
        self.harmonics = 0
        self.reach_mm = 0  # no node lies farther from its kind's mean
        self.series = words(2 * (2 + 4 * codes.MAX_HARMONICS))
        self.overtones = words(_OVERTONE_WORDS * codes.MAX_OVERTONES)  # an order of 0 ends them

    def activate(self, staged: Staging) -> int:
        """Take the staged table, or return what is wrong with it."""
        if staged.word(0) != codes.SIGNATURE_VERSION:
            return codes.TABLE_FAULT_VERSION
        harmonics = staged.word(1)
        if not 0 <= harmonics <= codes.MAX_HARMONICS:
            return codes.TABLE_FAULT_SIZE
        first = 6 + 8 * harmonics
        extra = staged.length - first
        if not 0 <= extra <= len(self.overtones) or extra % _OVERTONE_WORDS:
            return codes.TABLE_FAULT_SIZE
        if not staged.is_within(2, -_LARGEST_MM // 2, _LARGEST_MM // 2):
            return codes.TABLE_FAULT_RANGE
        order = harmonics
        for index in range(extra // _OVERTONE_WORDS):
            head = staged.word(first + _OVERTONE_WORDS * index)
            if head & _ORDER_MASK <= order or not 0 < head >> _ORDER_BITS <= _LARGEST_UNIT_MM:
                return codes.TABLE_FAULT_RANGE
            order = head & _ORDER_MASK
        self.harmonics = harmonics
        staged.copy_words(self.series, 2, first - 2)
        staged.copy_words(self.overtones, first, extra)
        for index in range(extra, len(self.overtones)):
            self.overtones[index] = 0
        self.reach_mm = max(self._reach_mm(0), self._reach_mm(1))
        return codes.TABLE_FAULT_NONE

    def _reach_mm(self, kind: int) -> int:
        reach_mm = 0
        for harmonic in range(self.harmonics):
            at = kind * (2 + 4 * self.harmonics) + 2 + 4 * harmonic
            cos_mm, sin_mm = self.series[at], self.series[at + 1]
            reach_mm += root(cos_mm, cos_mm, sin_mm, sin_mm)
        for index in range(codes.MAX_OVERTONES):
            at = _OVERTONE_WORDS * index
            pair, unit_mm = self.overtones[at + 1 + 2 * kind], self.overtones[at] >> _ORDER_BITS
            cos_mm, sin_mm = _wave_mm(pair, unit_mm, ONE, 0), _wave_mm(pair, unit_mm, 0, ONE)
            reach_mm += root(cos_mm, cos_mm, sin_mm, sin_mm)
        return reach_mm

    def evaluate(self, node: Node) -> None:
        """Set the node's `gravity_mm` and `gravity_timing_mm`."""
        series, overtones = self.series, self.overtones
        at = node.kind * (2 + 4 * self.harmonics)
        east_mm, timing_mm = series[at], series[at + 1]
        cos = first_cos = cosine(node.longitude)
        sin = first_sin = sine(node.longitude)
        order, overtone = 1, 0
        while order <= self.harmonics or (overtone < len(overtones) and overtones[overtone]):
            if order <= self.harmonics:
                east_mm += mul2_shift(series[at + 2], cos, series[at + 3], sin, Q29)
                timing_mm += mul2_shift(series[at + 4], cos, series[at + 5], sin, Q29)
                at += 4
            elif order >= overtones[overtone] & _ORDER_MASK:
                at, unit_mm = overtone + 1 + 2 * node.kind, overtones[overtone] >> _ORDER_BITS
                east_mm += _wave_mm(overtones[at], unit_mm, cos, sin)
                timing_mm += _wave_mm(overtones[at + 1], unit_mm, cos, sin)
                overtone += _OVERTONE_WORDS
            next_cos = mul2_shift(cos, first_cos, sin, -first_sin, Q29)
            sin = mul2_shift(sin, first_cos, cos, first_sin, Q29)
            cos = next_cos
            order += 1
        node.gravity_mm, node.gravity_timing_mm = east_mm, timing_mm


def _wave_mm(pair: int, unit_mm: int, cos: int, sin: int) -> int:
    cos_mm, sin_mm = (pair >> _SINE_BITS) * unit_mm, ((pair & _SINE_MASK) - _SINE_ZERO) * unit_mm
    return mul2_shift(cos_mm, cos, sin_mm, sin, Q29)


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
        staged.copy_words(self.offsets, 2, staged.length - 2)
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
            node.clean_mm = subtract(node.clean_mm, self.offsets[2 * index])
            node.timing_mm = subtract(node.timing_mm, self.offsets[2 * index + 1])
