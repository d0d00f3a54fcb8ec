"""Hyperparameter sweeps for motor-imagery EEG."""

from typing import TYPE_CHECKING

from . import _core
from ._core import InputError, Progress
from ._model import Model
from ._results import Results, SweepWarning, load
from ._running import plan, recipes, run
from ._stream import Decision, Stream
from ._trials import Trials

if TYPE_CHECKING:
    from ._sweep_cv import SweepCV
else:
    # scikit-learn takes a second to import, which the command and `run` need not wait for.
    def __getattr__(name):
        if name != "SweepCV":
            raise AttributeError(f"module 'eegsweep' has no attribute {name!r}")
        from ._sweep_cv import SweepCV

        return SweepCV

    def __dir__():
        return [*globals(), "SweepCV"]


__version__: str = _core.version()
__all__ = [
    "Decision",
    "InputError",
    "Model",
    "Progress",
    "Results",
    "Stream",
    "SweepCV",
    "SweepWarning",
    "Trials",
    "load",
    "plan",
    "recipes",
    "run",
]
