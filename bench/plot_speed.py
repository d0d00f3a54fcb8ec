"""Draw the ratios that compare_speed.py --json saved, each beside its target."""

import argparse
import json
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

# Middle tones on no background, so that one file suits light and dark pages.
INK, MET, MISSED = "#7b7f86", "#2a86d0", "#d2691e"
STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "eegsweep",  # the same figures give the same file
    "font.size": 11,
    "text.parse_math": False,
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"], INK),
}
MARKS: dict[bool | None, dict[str, Any]] = {
    True: {"label": "Target met", "color": MET, "marker": "o"},
    False: {"label": "Target missed", "color": MISSED, "marker": "X"},
    None: {"label": "No target", "color": INK, "marker": "s"},
}


class Ratio(NamedTuple):
    name: str
    value: float
    target: float | None
    met: bool | None


def read_ratios(paths: list[Path]) -> list[Ratio]:
    cases: dict[str, Any] = {}
    for path in paths:
        try:
            figures = json.loads(path.read_text(encoding="utf-8"))
            is_quick, cases = figures["quick"], cases | figures["cases"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise SystemExit(f"{path} does not hold figures of compare_speed.py: {error}") from error
        if is_quick:
            raise SystemExit(f"{path} is from a --quick run, whose ratios mean nothing")
    if wrong := [name for name, case in cases.items() if case.get("agreed") is False]:
        raise SystemExit(f"these cases failed or disagreed, so their ratios mean nothing: {', '.join(wrong)}")
    ratios = [
        Ratio(name, case["ratio"], float(case["target"][:-1]) if "x" in case["target"] else None, case["met"])
        for name, case in cases.items()
        if case.get("ratio")
    ]
    if not ratios:
        raise SystemExit("no case has a ratio")
    return ratios


def times(value: float) -> str:
    return (f"{value:,.0f}" if value >= 10 else f"{value:.2g}") + "\N{MULTIPLICATION SIGN}"


def draw(ratios: list[Ratio]) -> Figure:
    figure = Figure(figsize=(8, 1.2 + 0.26 * len(ratios)), layout="constrained")
    axes = figure.add_subplot(xscale="log", ylim=(len(ratios) - 0.4, -0.6))
    for row, (_, value, target, met) in enumerate(ratios):
        if target is not None:
            axes.plot([target, value], [row, row], color=MARKS[met]["color"], linewidth=1.5)
            axes.plot(target, row, "|", color=INK, markersize=13, markeredgewidth=2, label="Target")
        axes.plot(value, row, linestyle="", markersize=7, **MARKS[met])
        side = -1 if target is not None and value < target else 1
        align = {-1: "right", 1: "left"}[side]
        axes.annotate(
            times(value), (value, row), (8 * side, 0), textcoords="offset points", ha=align, va="center"
        )
    axes.axvline(1, color=INK, linewidth=0.8, zorder=0)
    axes.margins(x=0.12)
    axes.set_yticks(range(len(ratios)), [ratio.name for ratio in ratios])
    axes.set_xlabel("The peer's time, or the machine's limit, over eegsweep's time")
    axes.xaxis.set_major_formatter(lambda value, _: times(value))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color=INK, alpha=0.2)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    entries = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "figures", nargs="+", type=Path, help="JSON files; a later one's cases replace an earlier's"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.svg")
    options = parser.parse_args(arguments)
    ratios = read_ratios(options.figures)
    with matplotlib.rc_context(STYLE):
        draw(ratios).savefig(options.out, format="svg", transparent=True, metadata={"Date": None})


if __name__ == "__main__":
    main()
