"""The laws, in the order of the dictionary's `law` choices."""

from .classic import Classic
from .deadband import Deadband
from .precision import Precision

LAWS = (Classic, Precision, Deadband)
