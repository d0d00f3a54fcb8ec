from pathlib import Path

import numpy as np
import pytest
from scipy import io


@pytest.fixture
def tiny_sweep(tmp_path: Path) -> Path:
    """Two subjects of 24 trials, and no classifier: `clear` has a plain class difference, `noise` none."""
    random = np.random.default_rng(1)
    labels = np.tile([1, 2], 12)
    for subject, gain in (("clear", 4), ("noise", 1)):
        signals = random.normal(size=(20, 100, len(labels)))
        signals[0, :, labels == 1] *= gain
        signals[1, :, labels == 2] *= gain
        info = {"srate": 100, "channels": np.array([f"E{i}" for i in range(20)], dtype=object)}
        io.savemat(tmp_path / f"{subject}.mat", {"EEGDATA": signals, "LABELS": labels, "Info": info})
    path = tmp_path / "tiny.toml"
    path.write_text("""
        data = [{ files = "{subject}.mat", classes = { left = 1, right = 2 } }]
        trials = { span = [0, 1] }
        cv = { scheme = "interleaved", folds = 3 }
    """)
    return path
