"""One search written twice: with scikit-learn's GridSearchCV, and with SweepCV in its place.

    python from_grid_search.py

The two filter, and scale their features, in their own ways, so their scores are close and not equal.
"""

import mne
import numpy as np
from mne.decoding import CSP
from sklearn.model_selection import GridSearchCV, StratifiedKFold, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from eegsweep import SweepCV

mne.set_log_level("error")

# Trials x channels x samples, in microvolts. Imagining a hand weakens the rhythm over one side.
RATE = 100
random = np.random.default_rng(0)
y = np.tile(["left", "right"], 40)
X = 10 * random.normal(size=(len(y), 8, 3 * RATE))
X[y == "left", 5] *= 0.75
X[y == "right", 1] *= 0.75
X_train, X_test, y_train, y_test = train_test_split(X, y, stratify=y, random_state=0)
folds = StratifiedKFold(5, shuffle=True, random_state=0)

# Before: the filter is outside the search, and CSP is fitted again for every value of C.
before = GridSearchCV(
    make_pipeline(CSP(component_order="alternate"), SVC()),
    {"csp__n_components": [2, 4], "svc__C": [0.5, 8], "svc__gamma": [1]},
    cv=folds,
)
before.fit(mne.filter.filter_data(X_train, RATE, 8, 32), y_train)
before_score = before.score(mne.filter.filter_data(X_test, RATE, 8, 32), y_test)

# After: the sweep filters. `pairs` is n_components / 2, and `scale` is 1 / sqrt(gamma).
after = SweepCV(
    {
        "filter": {"band": [8, 32]},
        "features": {"kind": "csp", "pairs": [1, 2]},
        "classifier": [{"kind": "svm-rbf", "c": [0.5, 8], "scale": 1}],
    },
    rate=RATE,
    cv=folds,
)
after_score = after.fit(X_train, y_train).score(X_test, y_test)

for search, score in [(before, before_score), (after, after_score)]:
    print(f"{type(search).__name__}: {search.best_score_:.2f} in the search, {score:.2f} on the test trials")
    print("   ", search.best_params_)
