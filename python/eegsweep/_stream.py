"""Decoding samples as they arrive."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._model import Model, check_width, montage
from ._trials import Unit, check_unit, microvolts


@dataclass(frozen=True)
class Decision:
    """One for each window that has come in whole. Scores go by class. What is lacking is None or NaN."""

    end: int
    """The samples pushed up to the window's end."""
    window: str | None
    window_scores: tuple[float, ...]
    vote: str | None
    """Of the trial's windows so far."""
    vote_scores: tuple[float, ...]
    is_final: bool
    """Whether the vote is over a whole trial."""


class Stream:
    """Needs a model with `causal = true`. `channels` and `rate` default to the model's own.

    A cued stream decides only inside trials. Any other slides on, and votes over the latest trial's length.
    """

    def __init__(
        self,
        model: Model,
        *,
        channels: Sequence[str] | None = None,
        rate: float | None = None,
        unit: Unit = "uV",
        cued: bool = False,
    ) -> None:
        check_unit(unit)
        self._stream = _core.Stream(model._trained, montage(channels, rate), bool(cued))
        self._classes, self._unit = model.classes, unit
        self._channels = model.channels if channels is None else list(channels)
        # `push` releases the GIL, and cues often come from another thread.
        self._lock = threading.Lock()

    def cue(self) -> None:
        """The next sample is at an event, from which the model's `span` counts."""
        with self._lock:
            self._stream.cue()

    def push(self, samples: ArrayLike) -> list[Decision]:
        """Takes channels x samples, any number of them."""
        values = microvolts(samples, self._unit, "channels x samples")
        check_width(len(values), self._channels)
        with self._lock:
            decisions = self._stream.push(np.ascontiguousarray(values, np.float64))
        return [
            Decision(own.end, *self._named(own.window), *self._named(own.vote), own.is_final)
            for own in decisions
        ]

    def _named(self, prediction: _core.Prediction) -> tuple[str | None, tuple[float, ...]]:
        scores = tuple(prediction.scores) or (math.nan,) * len(self._classes)
        return None if prediction.label < 0 else self._classes[prediction.label], scores
