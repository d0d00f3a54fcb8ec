"""oneDAL on one thread, through the thinnest interface that scikit-learn-intelex has.

python -m peers.intelex REQUEST.json prints its CPU seconds, less start-up, and the scores of class 1.
"""

import argparse
import json
import math
import time
from importlib import metadata
from pathlib import Path

import daal4py
import numpy as np

from peers.trials import Floats


def rbf(train: Floats, labels: Floats, test: Floats, point: list[float], method: str) -> Floats:
    c, scale = point
    precision = "float" if train.dtype == np.float32 else "double"
    kernel = daal4py.kernel_function_rbf(fptype=precision, sigma=scale / math.sqrt(2))
    training = daal4py.svm_training(
        fptype=precision,
        method=method,
        C=c,
        kernel=kernel,
        accuracyThreshold=1e-3,
        cacheSize=2**30,
        maxIterations=10**4 if method == "thunder" else 10**6,  # a step of "thunder" solves a whole block
    )
    model = training.compute(train, 2 * labels - 1).model
    prediction = daal4py.svm_prediction(fptype=precision, kernel=kernel)
    decisions: Floats = prediction.compute(test, model).prediction[:, 0]
    return decisions


def forest(train: Floats, labels: Floats, test: Floats, point: list[float], method: str) -> Floats:
    trees, predictors, min_leaf = point
    precision = "float" if train.dtype == np.float32 else "double"
    training = daal4py.decision_forest_classification_training(
        2,
        fptype=precision,
        method=method,
        bootstrap=True,
        nTrees=trees,
        featuresPerNode=predictors,
        minObservationsInLeafNode=min_leaf,
        engine=daal4py.engines_mt2203(seed=1),  # mt19937 takes longer to skip ahead than a tree takes to grow
    )
    model = training.compute(train, labels).model
    prediction = daal4py.decision_forest_classification_prediction(
        2, fptype=precision, resultsToEvaluate="computeClassProbabilities", votingMethod="weighted"
    )
    shares: Floats = prediction.compute(test, model).probabilities[:, 1]
    return shares


def fastest_use(kind: str, rows: int) -> tuple[str, str]:
    """The method and precision. An SVM in floats, or by "boser" from 440 rows on, gives other labels."""
    if kind == "forest":
        return "hist", "float32"
    return "boser" if rows <= 250 else "thunder", "float64"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("request", type=Path)
    options = parser.parse_args()
    request = json.loads(options.request.read_text(encoding="utf-8"))
    solve = forest if request["kind"] == "forest" else rbf
    method, precision = fastest_use(request["kind"], len(request["labels"]))
    train, labels, test = (
        np.ascontiguousarray(np.transpose(values), precision)
        for values in (request["train"], [request["labels"]], request["test"])
    )
    daal4py.daalinit(1)
    solve(train, labels, test, request["points"][0], method)  # loads the library
    start = time.process_time()
    scores = [solve(train, labels, test, point, method) for point in request["points"]]
    seconds = time.process_time() - start
    name = f"scikit-learn-intelex {metadata.version('scikit-learn-intelex')}"
    print(json.dumps({"name": name, "seconds": seconds, "scores": np.array(scores).tolist()}))


if __name__ == "__main__":
    main()
