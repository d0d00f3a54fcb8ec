"""A results folder as pandas tables."""

import io
import re
import tomllib
import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._sweeps import AnyPath

if TYPE_CHECKING:
    import pandas as pd

# A subject may be named 001 or NA, so what these hold is never guessed.
_TEXTS = ["subject", "trial_subject", "subset", "label", "predicted", "file", "reason", "withheld_from"]
_COUNTS = re.compile("trials?|correct|abstained|confusion_.*|(inner_)?fold|repeat|segment|permutation", re.S)
_DTYPES: dict[str, Any] = {"flag": "boolean", "whole": "Int64", "real": "float64", "text": str}


class SweepWarning(UserWarning):
    """Something in a sweep or its data was left out or is doubtful."""


class Results:
    """The run that was a folder's latest when this was made. Each table is read when it is first used."""

    def __init__(self, folder: AnyPath, summary: dict[str, Any] | None = None) -> None:
        self._stored = _core.Results(folder)
        self.folder = Path(folder).absolute()
        self.summary = summary
        """What `eegsweep run --json` prints. It is None after `load`."""

    @cached_property
    def results(self) -> "pd.DataFrame":
        """One row for each subject and configuration."""
        return self.table("results")

    @cached_property
    def selected(self) -> "pd.DataFrame":
        """Each subject's best configuration, with its nested accuracy and p-value where asked for."""
        return self.table("selected")

    @cached_property
    def predictions(self) -> "pd.DataFrame":
        """One row for each row of `results` and each tested trial, so it can be very large."""
        return self.table("predictions")

    @cached_property
    def folds(self) -> "pd.DataFrame":
        """One row for each trial."""
        return self.table("folds")

    def table(self, name: str = "results") -> "pd.DataFrame":
        """Any table of `eegsweep export`."""
        import pandas as pd

        text = self._stored.csv(name)
        columns = pd.read_csv(io.BytesIO(text), nrows=0, encoding_errors="backslashreplace").columns
        types = {column: _DTYPES[kind.name] for column, kind in self._stored.parameter_types().items()}
        types |= {column: str for column in columns if column in _TEXTS}
        types |= {column: "Int64" for column in columns if _COUNTS.fullmatch(column)}
        # Earlier versions can get a number's last bit wrong unless told not to.
        is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
        exact: dict[str, Any] = {} if is_exact else {"float_precision": "round_trip"}
        frame = pd.read_csv(
            io.BytesIO(text),
            dtype=types,
            keep_default_na=False,
            na_values={
                column: [""] if types.get(column) is str else ["", "nan", "-nan"] for column in columns
            },
            low_memory=False,
            encoding_errors="backslashreplace",
            **exact,
        )
        # A figure stays a float where all its values happen to be whole.
        return frame.astype(
            {column: "float64" for column in frame.select_dtypes("integer") if column not in types}
        )

    @property
    def classes(self) -> list[str]:
        return self._stored.classes()

    @property
    def subjects(self) -> list[str]:
        return self._stored.subjects()

    @property
    def parameters(self) -> list[str]:
        """The columns that describe a configuration."""
        return self._stored.parameters()

    @property
    def sweep(self) -> dict[str, Any]:
        """The sweep with its defaults written out. `run` takes it."""
        return tomllib.loads(self._stored.sweep())

    @property
    def warnings(self) -> list[str]:
        return self._stored.warnings()

    @property
    def missing_rows(self) -> int:
        """More than 0 where the run is not finished."""
        return self._stored.missing_rows()

    def report(self, unit: Literal["subject", "subject-subset"] = "subject") -> Path:
        """Writes the HTML report, and gives its path."""
        return self._stored.write_report(unit)

    def __reduce__(self) -> tuple[Any, ...]:
        return Results, (self.folder, self.summary)

    def __repr__(self) -> str:
        return f"<Results in {str(self.folder)!r}: subjects {self.subjects}, classes {self.classes}>"


def load(folder: AnyPath) -> Results:
    """Opens a results folder. It needs neither the data nor the sweep."""
    results = Results(folder)
    if missing := results.missing_rows:
        message = (
            f"{folder}: the run is not finished, and lacks {missing:,} of its rows. Run it again to go on."
        )
        warnings.warn(message, SweepWarning, stacklevel=2)
    return results
