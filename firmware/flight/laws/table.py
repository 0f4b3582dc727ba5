"""The laws, in the order of the dictionary's `law` choices."""

from .classic import Classic
from .precision import Precision

LAWS = (Classic, Precision)
