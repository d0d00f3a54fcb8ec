"""The part of the sweep file format that the peers understand. Anything else is refused, never ignored."""

import itertools
import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Point = dict[str, Any]
"""One setting of a classifier: the parameters that the sweep file names."""

KEYS = {
    "data": {"files", "subjects", "sessions", "runs", "classes"},
    "trials": {"span"},
    "filter": {"band", "order", "ripple_db", "stop_db"},
    "channels": {"subsets"},
    "windows": {"size", "increment", "control"},
    "features": {"kind", "pairs"},
    "cv": {"scheme", "folds"},
    "search": {"strategy"},
}
PARAMETERS = {
    "lda": {"gamma", "delta"},
    "svm-linear": {"c", "scale"},
    "svm-rbf": {"c", "scale"},
    "svm-poly": {"c", "scale", "degree"},
    "nb": {"kernel", "width"},
    "rf": {"trees", "predictors", "min_leaf"},
}
CONTROL = (0.0, 0.0)
"""The window scheme that stands for the whole trial."""


@dataclass(frozen=True)
class Grid:
    kind: str
    points: list[Point]


@dataclass(frozen=True)
class Data:
    data: list[dict[str, Any]]
    data_root: Path
    span: tuple[float, float]


@dataclass(frozen=True)
class Sweep(Data):
    seed: int
    bands: list[tuple[float, float]]
    design: tuple[int, float, float]  # order, ripple in dB, stop band in dB
    subsets: list[str]
    schemes: list[tuple[float, float]]  # size and increment in seconds
    pairs: list[int]
    grids: list[Grid]
    folds: int


def expand(value: Any) -> list[Any]:
    """The values of a parameter: one value, a range with both ends, or a list of either."""
    if isinstance(value, list):
        return [item for part in value for item in expand(part)]
    if not isinstance(value, dict):
        return [value]
    (form,) = value.keys() - {"step"}
    (first, last), step = value[form], value.get("step", 1)
    steps = [round(first + i * step, 12) for i in range(math.floor((last - first) / step + 1e-9) + 1)]
    return steps if form == "range" else [{"pow2": 2.0, "pow10": 10.0}[form] ** x for x in steps]


def require(condition: bool, what: str) -> None:
    if not condition:
        raise ValueError(f"the peers do not support {what}")


def crossed(axes: dict[str, list[Any]]) -> list[Point]:
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _grid(table: dict[str, Any]) -> Grid:
    kind, axes = table["kind"], {key: expand(value) for key, value in table.items() if key != "kind"}
    require(kind in PARAMETERS and axes.keys() <= PARAMETERS[kind], f"{kind} with {sorted(axes)}")
    return Grid(kind, crossed(axes))


def check(settings: dict[str, Any], keys: dict[str, set[str]]) -> None:
    for name in settings.keys() - {"seed", "classifier"}:
        require(name in keys, f"[{name}]")
        for table in settings[name] if name == "data" else [settings[name]]:
            require(table.keys() <= keys[name], f"{sorted(table.keys() - keys[name])} in [{name}]")
    require(settings.get("cv", {}).get("scheme") == "interleaved", "folds other than interleaved")
    require(settings.get("search", {}).get("strategy", "grid") == "grid", "searches other than grid")


def _schemes(windows: dict[str, Any]) -> list[tuple[float, float]]:
    schemes = itertools.product(expand(windows.get("size", [])), expand(windows.get("increment", [])))
    return [CONTROL] * windows.get("control", True) + list(schemes)


def merge(paths: Sequence[Path]) -> tuple[dict[str, Any], Path]:
    """A later key wins, and a later list of tables replaces the earlier one. Also gives [[data]]'s folder."""
    settings: dict[str, Any] = {}
    folder = Path()
    for path in paths:
        for name, value in tomllib.loads(path.read_text(encoding="utf-8")).items():
            settings[name] = settings.get(name, {}) | value if isinstance(value, dict) else value
            if name == "data":
                folder = path.parent
    return settings, folder


def read_sweep(paths: Sequence[Path], data_root: Path | None = None) -> Sweep:
    settings, folder = merge(paths)
    check(settings, KEYS)
    require(settings.get("features", {}).get("kind", "csp") == "csp", "features other than CSP")
    filtering = settings.get("filter", {})
    return Sweep(
        seed=settings.get("seed", 1),
        data=settings["data"],
        data_root=data_root or folder,
        span=tuple(settings["trials"]["span"]),
        bands=[(low, high) for low, high in filtering.get("band", [[8, 32]])],
        design=(filtering.get("order", 4), filtering.get("ripple_db", 0.5), filtering.get("stop_db", 40)),
        subsets=expand(settings.get("channels", {}).get("subsets", "all")),
        schemes=_schemes(settings.get("windows", {})),
        pairs=expand(settings.get("features", {}).get("pairs", 2)),
        grids=[_grid(table) for table in settings["classifier"]],
        folds=settings["cv"].get("folds", 10),
    )
