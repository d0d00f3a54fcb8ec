"""The streaming decoder's latency: the thread's CPU time for a push that completes a window.

    PYTHONPATH=build/python .venv/bin/python bench/stream_latency.py physionet/S001

Each model learns from the subject's runs 6 and 10. Run 14 is then pushed through a stream without cues.
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

import eegsweep

CHUNK = 8  # samples: 50 ms
WINDOWS = {"size": 2, "increment": 0.1, "control": False}


def main_method(subset: str, **classifier: Any) -> list[Any]:
    own = {"channels": {"subsets": subset}, "windows": WINDOWS, "classifier": [classifier]}
    return ["msmv", own, {"search": {"strategy": "grid"}}]


CASES = {
    "`msmv`, LDA": main_method("C+CP", kind="lda"),
    "`msmv`, LDA, every channel": main_method("all", kind="lda"),
    "`msmv`, RBF SVM": main_method("all", kind="svm-rbf"),
    "`msmv`, 1,000 trees": main_method("all", kind="rf", trees=1000),
    "`fbcsp`": ["fbcsp", {"features": {"shrinkage": 0.1, "select": 8}, "classifier": [{"kind": "lda"}]}],
    "`tangent-space`": ["tangent-space", {"features": {"estimator": "oas"}}],
}


def trained(method: list[Any], subject: Path, out: Path) -> eegsweep.Model:
    data = [{"files": "*R{run}.edf", "runs": [6, 10], "classes": {"fists": "T1", "feet": "T2"}}]
    own = {"data": data, "trials": {"span": [0.5, 4]}, "filter": {"causal": True}, "cv": {"folds": 2}}
    study = eegsweep.run([*method, own], out, data_root=subject, backend="cpu", report=False, progress=False)
    return eegsweep.Model.fit(study)


def chunks_of(raw: Any, channels: list[str], passes: int) -> NDArray[np.float64]:
    """Chunks x channels x samples."""
    names = [name.rstrip(".").lower() for name in raw.ch_names]
    samples = np.tile(
        1e6 * raw.get_data()[[names.index(name.rstrip(".").lower()) for name in channels]], passes
    )
    whole = samples[:, : samples.shape[1] // CHUNK * CHUNK]
    return np.ascontiguousarray(whole.reshape(len(channels), -1, CHUNK).swapaxes(0, 1))


def from_python(model: eegsweep.Model, chunks: NDArray[np.float64]) -> list[float]:
    stream, times = eegsweep.Stream(model), []
    for chunk in chunks:
        start = time.thread_time_ns()
        if stream.push(chunk):
            times.append((time.thread_time_ns() - start) / 1e3)
    return times


def from_cpp(program: Path, model: Path, chunks: NDArray[np.float64]) -> list[float]:
    printed = subprocess.check_output([program, model, str(CHUNK)], input=chunks.tobytes())
    return [float(line) for line in printed.split()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("subject", type=Path, help="a PhysioNet subject's folder")
    parser.add_argument("--program", type=Path, default=Path("build/stream_latency"))
    parser.add_argument("--passes", type=int, default=3, help="how often the run is pushed")
    options = parser.parse_args()
    raw = mne.io.read_raw(next(options.subject.glob("*R14.edf")), preload=True, verbose="error")

    print("| Model | Channels | Pushes | C++ median | C++ 99% | Python median | Python 99% |")
    print("|---" * 7 + "|")
    for name, method in CASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            model, file = trained(method, options.subject, Path(scratch)), Path(scratch, "model")
            model.save(file)
            chunks = chunks_of(raw, model.channels, options.passes)
            cpp, python = from_cpp(options.program.absolute(), file, chunks), from_python(model, chunks)
        figures = [f"{value:,.0f} µs" for times in (cpp, python) for value in np.percentile(times, [50, 99])]
        print(f"| {name} | {len(model.channels)} | {len(cpp):,} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
