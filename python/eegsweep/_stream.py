"""Decoding samples as they arrive."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._model import Model, check_width, montage
from ._trials import Unit, microvolts


@dataclass(frozen=True)
class Decision:
    """One for each window that has come in whole. A label is None for an abstention; scores go by class."""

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
        self._stream = _core.Stream(model._trained, montage(channels, rate), bool(cued))
        self._model, self._unit = model, unit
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
        return [self._named(decision) for decision in decisions]

    def _named(self, decision: _core.Decision) -> Decision:
        window, vote = decision.window, decision.vote
        names = self._model._names([window.label, vote.label])
        return Decision(
            decision.end, names[0], tuple(window.scores), names[1], tuple(vote.scores), decision.is_final
        )
