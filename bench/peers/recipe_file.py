"""A recipe's sweep files, as points for the Python parts. Anything else is refused, never ignored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from peers import features, preprocessing
from peers.sweep import KEYS, Data, Point, check, crossed, expand, merge, require
from peers.trials import sample

RECIPE_KEYS = KEYS | {
    "filter": set(preprocessing.DEFAULTS) - {"reference"},
    "windows": {"parts", "size", "count", "control"},
    "features": set(features.DEFAULTS),
    "fusion": {"rule", "stacker"},
}
CLASSIFIER_KEYS = {
    "lda": {"gamma", "delta"},
    "svm-linear": {"c", "scale"},
    "svm-rbf": {"c", "scale"},
    "logistic": {"c"},
    "mlp": {"layers", "units", "l2", "rate", "epochs"},
    "knn": {"k", "weights"},
    "gnb": {"smoothing"},
    "tree": {"depth", "min_leaf"},
    "adaboost": {"rounds", "rate", "depth"},
    "xgboost": {"rounds", "rate", "depth", "l2"},
    "subspace": {"learners", "dimensions"},
    "ranked-vote": {"members"},
    "multilevel-vote": {"members"},
}
LISTS = {"band", "members"}
"""One value of these keys is itself a list."""


class Scheme(NamedTuple):
    """In seconds. The default is the whole trial."""

    size: float = 0
    increment: float = 0
    windows: int = 1

    def place(self, rate: float, samples: int) -> tuple[list[int], int]:
        """The windows' starts and their length, in samples."""
        length = sample(self.size, rate) or samples
        return [min(sample(k * self.increment, rate), samples - length) for k in range(self.windows)], length


@dataclass(frozen=True)
class Recipe(Data):
    seed: int
    filters: list[Point]
    subsets: list[str]
    schemes: list[Scheme]
    features: list[Point]
    classifiers: list[Point]
    stackers: list[str]  # none where the windows' features are joined
    folds: int


def _points(table: Mapping[str, Any]) -> list[Point]:
    def values(key: str, value: Any) -> list[Any]:
        if key not in LISTS:
            return expand(value)
        return [tuple(item) for item in (value if isinstance(value[0], list) else [value])]

    return crossed({key: values(key, value) for key, value in table.items()})


def _filters(table: Mapping[str, Any]) -> list[Point]:
    points = _points({"band": list(preprocessing.DEFAULTS["band"]), **table})
    return [point | {"band": None} if point.get("design") == "none" else point for point in points]


def _schemes(windows: Mapping[str, Any], span: float) -> list[Scheme]:
    require(("size" in windows) == ("count" in windows), "sized windows without `count`")
    schemes = [Scheme()] * windows.get("control", True)
    for size in expand(windows.get("size", [])):
        schemes += [Scheme(size, round((span - size) / (n - 1), 6), n) for n in expand(windows["count"])]
    for parts in expand(windows.get("parts", [])):
        schemes.append(Scheme(round(span / parts, 6), round(span / parts, 6), parts))
    return schemes


def read_recipe(paths: Sequence[Path], data_root: Path | None = None) -> Recipe:
    settings, folder = merge(paths)
    check(settings, RECIPE_KEYS)
    for table in settings["classifier"]:
        kind, keys = table["kind"], table.keys() - {"kind"}
        require(kind in CLASSIFIER_KEYS and keys <= CLASSIFIER_KEYS[kind], f"{kind} with {sorted(keys)}")
    fusion, (start, end) = settings.get("fusion", {}), settings["trials"]["span"]
    rule = fusion.get("rule")
    require(rule in ("join", "stack") or not (fusion or "windows" in settings), "votes over windows")
    return Recipe(
        data=settings["data"],
        data_root=data_root or folder,
        span=(start, end),
        seed=settings.get("seed", 1),
        filters=_filters(settings.get("filter", {})),
        subsets=expand(settings.get("channels", {}).get("subsets", "all")),
        schemes=_schemes(settings.get("windows", {}), end - start),
        features=_points(settings.get("features", {})),
        classifiers=[point for table in settings["classifier"] for point in _points(table)],
        stackers=expand(fusion.get("stacker", "logistic")) if rule == "stack" else [],
        folds=settings["cv"].get("folds", 10),
    )
