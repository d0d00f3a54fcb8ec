"""Optuna's TPE, with its defaults, on a stored exhaustive table of one subject."""

import csv
import io
import json
import time
from collections.abc import Sequence
from pathlib import Path

import optuna

Row = dict[str, str]
NAMED = ("subset", "classifier", "kernel")
# The export's columns that a search may choose, in an order in which each one's values follow from the last.
CHOSEN = (
    *("subset", "window", "increment", "classifier"),
    *("gamma", "delta", "c", "scale", "degree", "kernel", "width", "trees", "predictors", "min_leaf"),
)


class Table:
    """Accuracies from `eegsweep export`, and costs from the file that search_replay measures."""

    def __init__(self, export: str, costs: Path) -> None:
        measured = json.loads(costs.read_text())
        self.start_seconds: float = measured["signals"]
        rows = csv.DictReader(io.StringIO(export))
        # By configuration: its accuracy, its own seconds, and those of its branch's features.
        self.rows: dict[tuple[str, ...], tuple[float, float, float]] = {}
        values: dict[tuple[str, str], set[str]] = {}
        for series in measured["series"]:
            for chain in series["chain_of_point"]:
                row = next(rows)
                own = (float(row["accuracy"] or 0), series["chains"][chain]["alone"], series["features"])
                self.rows[tuple(row.get(column, "") for column in CHOSEN)] = own
                for column in CHOSEN:
                    values.setdefault((self.scope(row, column), column), set()).add(row.get(column, ""))
        self.values = {
            key: sorted(cells) if key[1] in NAMED or "" in cells else sorted(cells, key=float)
            for key, cells in values.items()
        }

    @staticmethod
    def scope(row: Row, column: str) -> str:
        """What decides the column's values."""
        if column == "increment":
            return "whole" if row["window"] == "0" else "windows"
        return row["classifier"] if column in CHOSEN[4:] else ""

    def suggest(self, trial: optuna.Trial) -> tuple[str, ...]:
        """Numbers go by their rank, which is the grids' own linear or logarithmic scale."""
        row: Row = {}
        for column in CHOSEN:
            scope = self.scope(row, column)
            cells: Sequence[str] = self.values[scope, column]
            name = f"{scope}.{column}"
            if len(cells) == 1:
                row[column] = cells[0]
            elif column in NAMED:
                row[column] = trial.suggest_categorical(name, cells)
            else:
                row[column] = cells[trial.suggest_int(name, 0, len(cells) - 1)]
        return tuple(row.values())


def search(table: Table, seconds: float, seed: int) -> dict[str, float]:
    """The sampler's own CPU time counts. A repeated configuration is free, and so are repeated features."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    tried: set[tuple[str, ...]] = set()
    branches: set[tuple[str, ...]] = set()
    start, scoring, best = time.process_time(), table.start_seconds, 0.0
    while not tried or scoring + time.process_time() - start < seconds:
        trial = study.ask()
        configuration = table.suggest(trial)
        accuracy, own, features = table.rows[configuration]
        scoring += (configuration not in tried) * own + (configuration[:3] not in branches) * features
        tried.add(configuration)
        branches.add(configuration[:3])
        study.tell(trial, accuracy)
        best = max(best, accuracy)
    sampling = time.process_time() - start
    return {"accuracy": best, "seconds": scoring + sampling, "sampling": sampling, "tried": len(tried)}
