"""One burn along the track that the ground has ordered for a given time, or has announced."""

from ..generated import codes
from ..numeric.viper import ptr8
from ..numeric.wire import i32
from ..plan import NEVER_S, Plan


class Order:
    SAVED = ("center_s", "along_umps", "quiet_s", "announced")

    def __init__(self) -> None:
        self.center_s = NEVER_S
        self.along_umps = 0
        self.quiet_s = 0
        self.announced = False  # it is made by other means

    def receive(self, packet: ptr8, center_s: int) -> None:
        self.center_s = center_s
        self.along_umps = i32(packet, codes.ORDER_BURN_AT_ALONG_UMPS)
        self.quiet_s = i32(packet, codes.ORDER_BURN_AT_QUIET_S)
        self.announced = packet[codes.ORDER_BURN_AT_ANNOUNCED] != 0

    def stop(self) -> None:
        """Another's burn will come all the same."""
        if not self.announced:
            self.center_s = NEVER_S

    def propose(self, plan: Plan) -> None:
        plan.purpose = codes.PURPOSE_ORDERED
        plan.slides = False
        plan.add(self.center_s, self.along_umps, 0, 0)
        self.center_s = NEVER_S
