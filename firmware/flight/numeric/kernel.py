"""Wide arithmetic, checksums and the loop over received bytes.

This is the C kernel where it is built in, else its Python twin.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .kernel_twin import crc16, deframe, mul2_shift, mul_div, mul_shift, root, sha256
else:
    try:
        from _kernel import crc16, deframe, mul2_shift, mul_div, mul_shift, root, sha256
    except ImportError:
        import sys

        from .kernel_twin import crc16, deframe, mul2_shift, mul_div, mul_shift, root, sha256

        # Embedders look for this name to learn that the heap cannot be locked.
        sys.modules["flight.kernel_twin"] = sys.modules[__name__ + "_twin"]

__all__ = ["crc16", "deframe", "mul2_shift", "mul_div", "mul_shift", "root", "sha256"]
