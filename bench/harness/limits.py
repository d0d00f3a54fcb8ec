"""The filter and scatter kernels against the least time that one core's arithmetic or bandwidth allows."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from harness.agreement import Verdict
from harness.cases import Outcome, Setup, race
from harness.process import execute
from peers.trials import Floats

TARGET = 0.5
TRIALS = 100_000  # the times are given for so many
MEBIBYTES = 512  # of trials: far more than the caches hold
MOST_ERROR = 1e-9


def filtered(trial: Floats, rate: int) -> Floats:
    from scipy import signal  # slow to import, and only these cases need it

    result: Floats = signal.sosfiltfilt(
        signal.ellip(4, 0.5, 40, (8, 32), "bandpass", fs=rate, output="sos"), trial
    )
    result -= result.mean(axis=1, keepdims=True)
    return result


def scatter(trial: Floats, rate: int) -> Floats:
    windows = [trial[:, start : start + rate] for start in range(0, trial.shape[1] - rate + 1, rate // 4)]
    total: Floats = np.sum([window @ window.T / np.square(window).sum() for window in windows], axis=0)
    return np.tril(total)


def against_limits(setup: Setup, kernel: str, channels: int, rate: int) -> Outcome:
    program = setup.program.with_name("timed_kernel")
    report = json.loads(execute(program, kernel, channels, rate, 2 if setup.quick else MEBIBYTES).output)
    expected = {"filter": filtered, "scatter": scatter}[kernel](np.array(report["trial"]), rate)
    error = float(np.abs(report["result"] - expected).max() / np.abs(expected).max())
    least = {
        "FMA": report["flops"] / report["peak_flops_per_second"],
        "bandwidth": report["bytes"] / report["peak_bytes_per_second"],
    }
    binding = max(least, key=least.__getitem__)
    verdict = Verdict(
        error <= MOST_ERROR,
        f"error {error:.0e} (bound {MOST_ERROR:.0e}); {binding} binds, with {report['instruction_set']}",
    )
    details = {
        f"GFLOP/s, of {report['peak_flops_per_second'] / 1e9:.0f}": report["flops"] / report["seconds"] / 1e9,
        f"GB/s, of {report['peak_bytes_per_second'] / 1e9:.0f}": report["bytes"] / report["seconds"] / 1e9,
        "share of the FMA peak on one cached trial": least["FMA"] / report["cached_seconds"],
    }
    outcome = race(TRIALS * report["seconds"], TRIALS * least[binding], TARGET, verdict)
    return replace(outcome, details=details)


# PhysioNet's subsets at 160 Hz, all filtered at once, and the paper's 118 channels at 100 Hz.
SIZES = {"filter": {64: 160, 118: 100}, "scatter": {7: 160, 14: 160, 21: 160, 64: 160, 118: 100}}
LIMIT_CASES: dict[str, Callable[[Setup], Outcome]] = {
    f"{kernel}-{channels}": partial(against_limits, kernel=kernel, channels=channels, rate=rate)
    for kernel, sizes in SIZES.items()
    for channels, rate in sizes.items()
}
