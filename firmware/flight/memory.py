"""What survives a reset, and in which order. Both lists are a stored format: only append."""

from . import codes
from .commands import Commands
from .guidance import Guidance
from .link import Receiver
from .navigation import Navigation
from .parameters import HIGHEST, LOWEST, Parameters
from .signing import Signing
from .store import Store
from .viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Board

_SETTINGS_SLOT = const(2560)
_STATE_SLOT = const(1536)


class Memory:
    """Settings change by command and state with each node, so they are kept apart."""

    def __init__(
        self,
        board: "Board",
        signing: Signing,
        link: Receiver,
        navigation: Navigation,
        guidance: Guidance,
        commands: Commands,
    ) -> None:
        track, plan, laws = guidance.track, guidance.plan, guidance.laws
        self.guidance = guidance
        self.counter_alone = (signing,)
        self.nothing = ()
        settings = (
            signing,
            guidance.parameters,
            guidance.arbiter.engine,
            track.signature,
            track.reference,
        )
        state = (
            guidance.clock,
            guidance.health,
            link,
            commands,
            navigation,
            track,
            track.grid,
            track.tracker,
            track.tracker.filter,
            track.shape,
            guidance.flux,
            guidance.thruster,
            guidance.limits,
            guidance.arbiter,
            plan,
            plan.burns[0],
            plan.burns[1],
            guidance.sequencer,
            guidance.calibration,
            guidance.plane,
            laws[codes.LAW_CLASSIC],
            laws[codes.LAW_DEADBAND],
            guidance.relative,
            laws[codes.LAW_FORMATION],
        )
        self.settings = Store(board, 0, _SETTINGS_SLOT, 0, settings)
        self.state = Store(board, 2 * _SETTINGS_SLOT, _STATE_SLOT, 2, state)
        self.source = codes.SOURCE_NOTHING

    def restore(self) -> bool:
        """Load both stores. Return False if there was something to load and it is lost."""
        had_settings = self.settings.restore()
        self.source = self.state.restore()
        self.guidance.arbiter.engine.prepare()
        parameters = self.guidance.parameters
        in_range = True
        for number, name in enumerate(Parameters.SAVED):
            if not LOWEST[number] <= getattr(parameters, name) <= HIGHEST[number]:
                setattr(parameters, name, getattr(Parameters(), name))
                in_range = False
        if had_settings and self.source:
            return in_range
        # State is saved before settings, so state alone is normal until the first command.
        lost_settings = not had_settings and self.guidance.track.grid.mode != codes.MODE_IDLE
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
