"""A sweep as a scikit-learn classifier."""

import tempfile
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import check_cv
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d

from ._core import InputError, Progress
from ._cv_results import best_params, cv_results
from ._model import Model
from ._results import Results
from ._running import run
from ._splits import write_folds
from ._sweeps import AnyPath, Sweep, layers_of
from ._trials import Epochs, Trials, Unit, class_names, from_epochs, microvolts

_USUAL_SWEEP = {"classifier": [{"kind": "lda", "gamma": [0, 0.1, 0.5]}]}


class SweepCV(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Sweeps the trials that it is fitted on, and trains the best configuration on all of them.

    X is trials x channels x samples, or `mne.Epochs`.

    Parameters
    ----------
    sweep : path, recipe name, dict, or a list of those
        As for `run`, without [[data]]. The default is CSP and three shrinkages of LDA on whole trials.
    rate, channels, start, unit
        As for `Trials`. An array needs `rate`; `mne.Epochs` say all four themselves.
    cv : int, splitter or iterable of splits
        As for `GridSearchCV`. The default is the sweep's [cv].
    scoring : "accuracy", "balanced_accuracy", "kappa" or "roc_auc"
        The default is the sweep's `metric`.
    out : path
        A folder to keep the results and the report in. By default none is kept.
    threads, backend, progress
        As for `run`.

    Attributes
    ----------
    cv_results_, best_params_, best_score_, best_index_, n_splits_, classes_
        As in `GridSearchCV`, but `mean_test_score` pools the trials of all splits.
    model_ : Model
    selected_ : dict
        The row of the `selected` table, which has the nested accuracy and the p-value where asked for.
    """

    def __init__(
        self,
        sweep: Sweep | None = None,
        *,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        start: float = 0.0,
        unit: Unit = "uV",
        cv: Any = None,
        scoring: str | None = None,
        out: AnyPath | None = None,
        threads: int | None = None,
        backend: Literal["auto", "cpu", "cuda"] = "auto",
        progress: bool | Callable[[Progress], object] = False,
    ) -> None:
        self.sweep = sweep
        self.rate = rate
        self.channels = channels
        self.start = start
        self.unit = unit
        self.cv = cv
        self.scoring = scoring
        self.out = out
        self.threads = threads
        self.backend = backend
        self.progress = progress

    def fit(self, X: ArrayLike | Epochs, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        labels = column_or_1d(y, warn=True)
        check_classification_targets(labels)
        trials = self._trials(X, labels)
        with (
            tempfile.TemporaryDirectory(prefix="eegsweep-")
            if self.out is None
            else nullcontext(self.out) as out
        ):
            results = self._search(trials, labels, groups, Path(out))
            best = best_params(results)
            if not best:
                raise InputError(f"every configuration failed: {results.results['reason'].iloc[0]}")
            self.model_ = Model.fit(results, threads=self.threads)
            self.cv_results_ = cv_results(results)
            self.selected_: dict[str, Any] = results.selected.to_dict("records")[0]
        self.best_params_ = best
        self.best_index_: int = self.cv_results_["params"].index(best)
        self.best_score_ = float(self.cv_results_["mean_test_score"][self.best_index_])
        self.n_splits_ = sum(key.startswith("split") for key in self.cv_results_)
        self.classes_ = np.unique(labels)
        self.n_features_in_ = len(trials.channels)
        self._layout = trials.channels, trials.rate, trials.start
        return self

    def predict(self, X: ArrayLike | Epochs) -> NDArray[Any]:
        """The vote of each trial's windows. Where that abstains, the class with the highest mean score."""
        votes, scores = self._decide(X)
        return self.classes_[np.where(votes < 0, scores.argmax(axis=1), votes)]

    def decision_function(self, X: ArrayLike | Epochs) -> NDArray[np.float64]:
        """Mean scores over the windows, by `classes_`. With two classes, the second's lead over the first."""
        _, scores = self._decide(X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def _trials(self, X: Any, labels: ArrayLike) -> Trials:
        if given := from_epochs(X):
            signals, channels, rate, start = given
            return Trials(signals, labels, rate=rate, channels=channels, start=start)
        if self.rate is None:
            raise InputError("SweepCV needs `rate`, in Hz, for arrays")
        return Trials(X, labels, rate=self.rate, channels=self.channels, start=self.start, unit=self.unit)

    def _search(self, trials: Trials, labels: NDArray[Any], groups: ArrayLike | None, out: Path) -> Results:
        if not isinstance(self.scoring, str | None):
            raise InputError('`scoring` must be "accuracy", "balanced_accuracy", "kappa" or "roc_auc"')
        own: dict[str, Any] = {"search": {"metric": self.scoring}}
        if self.cv is not None:
            splits = check_cv(self.cv, labels, classifier=True).split(trials.signals, labels, groups)
            file = write_folds(splits, len(labels), out.absolute() / "arrays")
            own["cv"] = {"scheme": "file", "file": file, "repeats": 1}
        elif groups is not None:
            warnings.warn("`groups` is not used without a splitter as `cv`", UserWarning, stacklevel=3)
        try:
            return run(
                [*layers_of(_USUAL_SWEEP if self.sweep is None else self.sweep), own],
                out,
                data=trials,
                threads=self.threads,
                backend=self.backend,
                report=self.out is not None,
                progress=self.progress,
            )
        except InputError as error:
            if "cv" in own and str(own["cv"]["file"]) in str(error):
                error.add_note("That file holds the splits of `cv`. X must have no flat or non-finite trial.")
            elif ".npz" in str(error):
                error.add_note("That .npz file holds X. `channels` names the channels of an array.")
            raise

    def _decide(self, X: Any) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Each trial's vote (-1 for none) and scores, both by `classes_`."""
        check_is_fitted(self, "model_")
        predictions = self.model_._predictions(*(from_epochs(X) or (microvolts(X, self.unit), *self._layout)))
        if unusable := [trial for trial, own in enumerate(predictions) if not own.scores]:
            raise InputError(f"trial {unusable[0]} of X is flat, or has samples that are not finite")
        # The model's classes are sorted by name, so 10 comes before 2.
        columns = [self.model_.classes.index(name) for name in class_names(self.classes_)]
        votes = np.array([columns.index(own.label) if own.label >= 0 else -1 for own in predictions], np.intp)
        return votes, self.model_._scores(predictions)[:, columns]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags
