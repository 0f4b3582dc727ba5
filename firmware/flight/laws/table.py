"""The laws, in the order of the dictionary's `law` choices."""

from .classic import Classic
from .cloudsat import Parabola, Trailing
from .deadband import Deadband
from .eo1 import Anomaly, Formation
from .follower import Follower
from .precision import Precision

LAWS = (Classic, Precision, Deadband)
FOLLOWERS = (Follower, Parabola, Trailing, Anomaly, Formation)
