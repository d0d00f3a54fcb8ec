"""Running and planning a sweep."""

import json
import operator
import tempfile
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal

from . import _core
from ._arrays import Data, with_arrays
from ._progress import ProgressBar
from ._results import Results, SweepWarning
from ._sweeps import AnyPath, Layer, Sweep, layers_of, sources_of
from ._trials import Trials, is_epochs


def run(
    sweep: Sweep,
    out: AnyPath,
    *,
    data: Data | None = None,
    data_root: AnyPath | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    gpu_memory: int | str | None = None,
    precision: Literal["double", "mixed"] = "double",
    shuffle_labels: int | None = None,
    report: bool = True,
    progress: bool | Callable[[_core.Progress], object] = True,
) -> Results:
    """Computes the rows that the folder `out` lacks, and gives its results.

    `sweep` is a sweep file, a recipe's name, a dict with a sweep file's tables, or a list of those, in
    which a later key wins. `data` takes the place of its [[data]]: `Trials` or `mne.Epochs`, a list of them
    with one for each subject, or a dict from a subject's name to one or to a list of its runs. `progress`
    is whether to show a bar, or a function to call a few times a second. The other options are the
    command's.

    Ctrl-C, or an exception from `progress`, stops the run. What has finished is kept for the next call.
    """
    options = _options(threads, memory)
    options.backend, options.precision, options.writes_report = backend, precision, bool(report)
    options.gpu_memory = "" if gpu_memory is None else str(gpu_memory)
    if shuffle_labels is not None:
        options.shuffle_labels = whole_number("shuffle_labels", shuffle_labels, 0)
    sources = _sources(sweep, data, data_root, Path(out), options)
    with closing(ProgressBar()) as bar:
        show = progress if callable(progress) else bar if progress else lambda _: None
        summary = _core.run(sources, out, options, show, warn)
    return Results(out, json.loads(summary))


def plan(
    sweep: Sweep,
    *,
    data: Data | None = None,
    data_root: AnyPath | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
) -> str:
    """Checks a sweep against its data, and describes it with its estimated time and memory on the CPU."""
    options = _options(threads, memory)
    with tempfile.TemporaryDirectory(prefix="eegsweep-") as scratch:
        sources = _sources(sweep, data, data_root, Path(scratch), options)
        return _core.plan(sources, options, warn).decode(errors="backslashreplace")


def recipes() -> list[str]:
    """The names of the sweep files that come with eegsweep."""
    return _core.recipe_names()


def whole_number(name: str, value: int, least: int) -> int:
    number = operator.index(value)
    if not least <= number < 2**64:
        raise _core.InputError(f"`{name}` must be a whole number from {least}, not {value}")
    return number


def _options(threads: int | None, memory: int | str | None) -> _core.RunOptions:
    options = _core.RunOptions()
    options.threads = 0 if threads is None else whole_number("threads", threads, 1)
    options.memory = "" if memory is None else str(memory)
    return options


def _sources(
    sweep: Sweep, data: Data | None, data_root: AnyPath | None, out: Path, options: _core.RunOptions
) -> list[_core.SweepSource]:
    layers: list[Layer] = []
    for layer in layers_of(sweep):
        if isinstance(layer, Mapping) and _holds_trials(layer.get("data")):
            if data is not None:
                raise _core.InputError("trials were given twice; keep one `data`")
            data, layer = layer["data"], {**layer, "data": None}
        layers.append(layer)
    if data is None:
        if data_root is not None:
            options.data_root = data_root
        return sources_of(layers)
    if data_root is not None:
        raise _core.InputError("`data_root` is for files, so it cannot go with trials in `data`")
    return with_arrays(sources_of(layers), data, out)


def _holds_trials(value: Any) -> bool:
    if isinstance(value, Mapping | list | tuple):
        return any(map(_holds_trials, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, Trials) or is_epochs(value)


def warn(message: str) -> None:
    warnings.warn(message, SweepWarning, stacklevel=3)
