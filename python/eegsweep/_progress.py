"""The bar on standard error."""

from typing import Any

from ._core import Progress


class ProgressBar:
    """Appears once there is something to compute, and starts again with each stage."""

    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, progress: Progress) -> None:
        from tqdm import tqdm

        stage = progress.task or "Sweep"
        if progress.stages > 1:
            stage += f", stage {progress.stage} of {progress.stages}"
        rows = f"{progress.rows_done:,} of {progress.rows:,} rows"
        if self._bar is None:
            layout = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
            self._bar = tqdm(total=1, desc=stage, postfix=rows, bar_format=layout)
        self._bar.set_description_str(stage, refresh=False)
        self._bar.set_postfix_str(rows, refresh=False)
        if progress.seconds == 0:
            self._bar.reset()
        else:
            self._bar.n = 1 if progress.rows_done == progress.rows else progress.fraction
            self._bar.refresh()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
