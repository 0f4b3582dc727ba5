"""Wide arithmetic: the C kernel where it is built in, else its Python twin."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .kernel_twin import mul2_shift, mul_div, mul_shift, root, sha256
else:
    try:
        from _kernel import mul2_shift, mul_div, mul_shift, root, sha256
    except ImportError:
        from .kernel_twin import mul2_shift, mul_div, mul_shift, root, sha256

__all__ = ["mul2_shift", "mul_div", "mul_shift", "root", "sha256"]
