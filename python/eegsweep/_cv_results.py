"""One subject's results in the shape of GridSearchCV's."""

from typing import Any

import numpy as np
import pandas as pd

from ._results import Results


def cv_results(results: Results) -> dict[str, Any]:
    table = results.results
    params = _params(table[results.parameters])
    shaped: dict[str, Any] = {"params": params}
    for name in results.parameters:
        values = np.array([own.get(name) for own in params], dtype=object)
        shaped[f"param_{name}"] = np.ma.masked_array(values, mask=table[name].isna().to_numpy())
    splits = np.array(results._stored.fold_scores(results.subjects[0]))
    for split, column in enumerate(splits.T):
        shaped[f"split{split}_test_score"] = column
    scores = table[results.sweep["search"]["metric"]].astype("float64")
    shaped["mean_test_score"] = scores.to_numpy()
    shaped["std_test_score"] = splits.std(axis=1)
    # Rounding must not break a tie.
    ranks = scores.round(10).rank(method="min", ascending=False, na_option="bottom")
    shaped["rank_test_score"] = ranks.to_numpy(np.int32)
    shaped["status"] = table["status"].to_numpy(object)
    return shaped


def best_params(results: Results) -> dict[str, Any]:
    """Empty where every configuration failed."""
    return _params(results.selected[results.parameters])[0]


def _params(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {name: cell for name, cell in row.items() if not pd.isna(cell)} for row in table.to_dict("records")
    ]
