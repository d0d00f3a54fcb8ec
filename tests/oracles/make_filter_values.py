"""Write tests/data/scipy_filters.txt, SciPy's answers for the elliptic band-pass filter.

Each case takes three lines:
1. order ripple_db stop_db low high rate samples
2. the magnitude of the response at the 16 frequencies (k + 0.5) * rate / 32
3. `sosfiltfilt` of x[t] = 3 + sin(0.37 t) + 0.5 cos(0.011 t^2)
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy import signal

# The shortest signal that `sosfiltfilt` accepts has 6 * order + 4 samples.
CASES = [
    (1, 0.5, 40, 8, 32, 100, 10),
    (1, 1, 20, 10, 12, 250, 67),
    (2, 0.5, 40, 8, 32, 160, 16),
    (2, 0.1, 60, 1, 45, 100, 101),
    (3, 0.5, 40, 8, 14, 250, 23),
    (3, 3, 30, 4, 200, 512, 127),
    (4, 0.5, 40, 8, 32, 100, 28),
    (4, 0.5, 40, 8, 32, 160, 201),
    (4, 0.5, 40, 8, 32, 250, 29),
    (4, 0.5, 40, 8, 32, 512, 129),
    (4, 0.5, 40, 8, 32, 1000, 199),
    (4, 0.5, 40, 10, 11, 160, 173),
    (4, 0.5, 40, 30, 49.5, 100, 97),
    (4, 0.01, 80, 0.5, 70, 160, 151),
    (5, 0.5, 40, 8, 32, 160, 34),
    (5, 2, 50, 60, 124, 250, 113),
    (6, 0.5, 40, 8, 32, 250, 41),
    (6, 0.25, 70, 13, 30, 1000, 191),
    (7, 1, 60, 8, 32, 100, 46),
    (7, 0.5, 40, 20, 24, 512, 131),
    (8, 0.5, 40, 8, 32, 160, 52),
    (8, 0.1, 90, 4, 400, 1000, 200),
]


def line(values: Iterable[float]) -> str:
    return " ".join(f"{value:.15g}" for value in values) + "\n"


def main() -> None:
    path = Path(__file__).resolve().parents[1] / "data" / "scipy_filters.txt"
    with path.open("w", encoding="ascii") as file:
        for case in CASES:
            order, ripple_db, stop_db, low, high, rate, samples = case
            sections = signal.ellip(order, ripple_db, stop_db, [low, high], "bandpass", fs=rate, output="sos")
            _, response = signal.sosfreqz(sections, worN=(np.arange(16) + 0.5) * rate / 32, fs=rate)
            t = np.arange(samples)
            filtered = signal.sosfiltfilt(sections, 3 + np.sin(0.37 * t) + 0.5 * np.cos(0.011 * t**2))
            file.writelines(map(line, (case, np.abs(response), filtered)))


if __name__ == "__main__":
    main()
