"""What survives a reset, and in which order. Both lists are a stored format: only append."""

from .commands import Commands
from .generated import codes
from .generated.parameters import HIGHEST, LOWEST, Parameters
from .numeric.viper import const
from .parts import Parts
from .storage.journal import Journal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Board

_SETTINGS_SLOT = const(2560)
_STATE_SLOT = const(1536)


class Memory:
    """Settings change by command and state with each node, so they are kept apart."""

    def __init__(self, board: "Board", parts: Parts, commands: Commands) -> None:
        self.parameters = parts.parameters
        self.engine = parts.engine
        self.grid = parts.grid
        self.counter_alone = (parts.signing,)
        self.nothing = ()
        settings = (parts.signing, parts.parameters, parts.engine, parts.signature, parts.reference)
        state = (
            parts.clock,
            parts.health,
            parts.link,
            commands,
            parts.navigator,
            parts.track,
            parts.grid,
            parts.estimator,
            parts.estimator.filter,
            parts.shape,
            parts.flux,
            parts.thruster,
            parts.limits,
            parts.arbiter,
            parts.plan,
            parts.plan.burns[0],
            parts.plan.burns[1],
            parts.sequencer,
            parts.calibration,
            parts.plane,
            parts.laws[codes.LAW_CLASSIC],
            parts.laws[codes.LAW_DEADBAND],
            parts.relative,
            parts.laws[codes.LAW_FORMATION],
        )
        self.settings = Journal(board, 0, _SETTINGS_SLOT, 0, settings)
        self.state = Journal(board, 2 * _SETTINGS_SLOT, _STATE_SLOT, 2, state)
        self.source = codes.SOURCE_NOTHING

    def restore(self) -> bool:
        """Load both stores. Return False if there was something to load and it is lost."""
        had_settings = self.settings.restore()
        self.source = self.state.restore()
        self.engine.prepare()
        parameters = self.parameters
        in_range = True
        for number, name in enumerate(Parameters.SAVED):
            if not LOWEST[number] <= getattr(parameters, name) <= HIGHEST[number]:
                setattr(parameters, name, getattr(Parameters(), name))
                in_range = False
        if had_settings and self.source:
            return in_range
        # State is saved before settings, so state alone is normal until the first command.
        lost_settings = not had_settings and self.grid.mode != codes.MODE_IDLE
        damaged = self.settings.damaged + self.state.damaged
        return not (had_settings or lost_settings or (damaged and not self.source))

    def save_state(self) -> None:
        self.state.save(self.state.parts)

    def save_settings(self) -> None:
        self.settings.save(self.settings.parts)

    def erase(self) -> None:
        """Keep only the command counter, so that old commands stay dead."""
        self.state.save(self.nothing)
        self.settings.save(self.counter_alone)
