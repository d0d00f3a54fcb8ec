"""A trained decoder."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._results import Results
from ._running import warn, whole_number
from ._sweeps import AnyPath
from ._trials import Epochs, Unit, from_epochs, microvolts

if TYPE_CHECKING:
    import pandas as pd


class Model:
    """One configuration, trained on all of one subject's trials. Get one from `fit` or `load`."""

    def __init__(self, trained: _core.Model) -> None:
        self._trained = trained

    @classmethod
    def fit(
        cls,
        results: Results | AnyPath,
        subject: str | None = None,
        *,
        threads: int | None = None,
        **cells: str | float,
    ) -> "Model":
        """Trains the best configuration that has these cells, such as `classifier="lda"`."""
        if isinstance(results, Results) and results.sweep != Results(results.folder).sweep:
            raise _core.InputError(f"{results.folder} has since run another sweep. Run this one again first.")
        return cls(
            _core.Model.fit(
                results.folder if isinstance(results, Results) else results,
                "" if subject is None else str(subject),
                {column: _cell(value) for column, value in cells.items()},
                0 if threads is None else whole_number("threads", threads, 1),
            )
        )

    @classmethod
    def load(cls, file: AnyPath) -> "Model":
        return cls(_core.Model.load(file))

    def save(self, file: AnyPath) -> None:
        self._trained.save(file)

    @property
    def classes(self) -> list[str]:
        return self._trained.classes()

    @property
    def channels(self) -> list[str]:
        return self._trained.channels()

    @property
    def configuration(self) -> dict[str, str]:
        return self._trained.configuration()

    @property
    def rate(self) -> float:
        return self._trained.rate()

    @property
    def samples(self) -> int:
        """Of a trial, at `rate`."""
        return self._trained.samples()

    def predict(
        self,
        signals: ArrayLike | Epochs,
        *,
        channels: Sequence[str] | None = None,
        rate: float | None = None,
        start: float | None = None,
        unit: Unit = "uV",
    ) -> "pd.DataFrame":
        """Labels trials x channels x samples, or `mne.Epochs`, which say the options themselves.

        `channels` and `rate` default to the model's own, and `start` to that of the sweep's `span`. The table
        has `predicted`, which is missing where the vote abstains, and `score_CLASS` for each class. A trial
        that is flat or not finite has neither.
        """
        given = from_epochs(signals) or (microvolts(signals, unit), channels, rate, start)
        return self._table({}, self._predictions(*given))

    def predict_file(
        self, recording: AnyPath, events: Sequence[str | int] | str | int = ()
    ) -> "pd.DataFrame":
        """Labels the trials at these event codes; by default, at the classes' and at cues without a label."""
        import pandas as pd

        codes = [str(code) for code in ([events] if isinstance(events, str | int) else events)]
        trials = self._trained.predict_file(recording, codes, warn)
        columns = {
            "segment": pd.array([trial.segment for trial in trials], dtype="Int64"),
            "onset": np.array([trial.onset for trial in trials]),
            "event": [trial.event or None for trial in trials],
            "label": self._names([trial.truth for trial in trials]),
        }
        return self._table(columns, [trial.prediction for trial in trials])

    def _predictions(
        self, values: NDArray[Any], channels: Sequence[str] | None, rate: float | None, start: float | None
    ) -> list[_core.Prediction]:
        check_width(values.shape[1], self.channels if channels is None else channels)
        return self._trained.predict(np.ascontiguousarray(values, np.float64), montage(channels, rate), start)

    def _scores(self, predictions: Sequence[_core.Prediction]) -> NDArray[np.float64]:
        none = [np.nan] * len(self.classes)
        return np.reshape([prediction.scores or none for prediction in predictions], (-1, len(none)))

    def _names(self, labels: Sequence[int]) -> list[str | None]:
        classes = self.classes
        return [None if label < 0 else classes[label] for label in labels]

    def _table(self, columns: dict[str, Any], predictions: Sequence[_core.Prediction]) -> "pd.DataFrame":
        import pandas as pd

        columns["predicted"] = self._names([prediction.label for prediction in predictions])
        for name, column in zip(self.classes, self._scores(predictions).T, strict=True):
            columns[f"score_{name}"] = column
        return pd.DataFrame(columns)

    def __getstate__(self) -> bytes:
        return self._trained.to_bytes()

    def __setstate__(self, content: bytes) -> None:
        self._trained = _core.Model.from_bytes(content)

    def __repr__(self) -> str:
        return (
            f"<Model of {self.classes}: {self.configuration['classifier']} on {len(self.channels)} channels>"
        )


def montage(channels: Sequence[str] | None, rate: float | None) -> _core.Montage:
    if rate is not None and not 0 < rate < np.inf:
        raise _core.InputError(f"`rate` must be a positive number, not {rate}")
    return _core.Montage([] if channels is None else [str(name) for name in channels], float(rate or 0))


def check_width(width: int, channels: Sequence[str]) -> None:
    if width != len(channels):
        names = ", ".join(map(str, channels))
        raise _core.InputError(f"the signals have {width} channels, but {len(channels)} are named: {names}")


def _cell(value: str | float) -> str:
    return str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
