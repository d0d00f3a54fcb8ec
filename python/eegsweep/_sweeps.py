"""Sweeps as paths, recipe names and dicts."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import tomli_w

from . import _core

AnyPath: TypeAlias = str | os.PathLike[str]
Layer: TypeAlias = AnyPath | Mapping[str, Any]
Sweep: TypeAlias = Layer | Sequence[Layer]


def layers_of(sweep: Sweep) -> list[Layer]:
    layers: list[Any] = list(sweep) if isinstance(sweep, list | tuple) else [sweep]
    for layer in layers:
        if not isinstance(layer, str | os.PathLike | Mapping):
            raise TypeError(
                f"a sweep is a path, a recipe's name, a dict or a list of those, not {type(layer).__name__}"
            )
    return layers


def sources_of(layers: Sequence[Layer]) -> list[_core.SweepSource]:
    """Each table of a dict is a source of its own, so that a mistake is reported with the table's name."""
    sources = []
    for index, layer in enumerate(layers):
        if not isinstance(layer, Mapping):
            sources.append(_core.SweepSource(layer))
            continue
        name = "sweep" if len(layers) == 1 else f"sweep[{index}]"
        sources += [text_source(f"{name}[{key!r}]", {key: value}) for key, value in layer.items()]
    return sources


def text_source(name: AnyPath, tables: Mapping[str, Any]) -> _core.SweepSource:
    return _core.SweepSource(name, tomli_w.dumps(_plain(tables, name)))


def _plain(value: Any, name: AnyPath) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, name) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item, name) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float):
        return value
    raise TypeError(f"{name} holds {type(value).__name__}; a sweep takes numbers, texts, lists and dicts")
