"""The measurements as Markdown tables and as a plot."""

from __future__ import annotations

import io
from typing import Any

from benchmarks.measure import Timing
from benchmarks.rows import ROWS

Results = dict[str, Any]
"""By row and then by case: our timing, and the baseline's or None."""

_AXES = {
    "static": "buyers and items",
    "dynamic": "buyers and items",
    "bundles": "items",
    "adversary": "buyers and items",
    "search": "buyers × items",
    "matching": "buyers and items",
}


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}" if number >= 10 else f"{number:.2g}"


def _time(timing: Timing) -> str:
    return f"{'over ' * (timing.answer is None)}{_figure(timing.seconds)} s"


def _comparison(ours: Timing, other: Timing) -> str:
    if ours.answer is None:
        return ""
    if other.seconds < ours.seconds:
        return f"{_figure(ours.seconds / other.seconds)}× as long"
    return f"{'over ' * (other.answer is None)}{_figure(other.seconds / ours.seconds)}× as fast"


def line(name: str, ours: Timing, other: Timing | None) -> list[str]:
    memory = f"{ours.megabytes:,} MB" if ours.megabytes else ""
    beside = [_time(other), _comparison(ours, other)] if other else ["", ""]
    return [name, ours.answer or "", _time(ours), memory, *beside]


def _timings(results: Results, row: str) -> dict[str, tuple[Timing, Timing | None]]:
    return {name: (Timing(*ours), other and Timing(*other)) for name, (ours, other) in results.get(row, {}).items()}


def tables(results: Results) -> str:
    parts = []
    for key, row in ROWS.items():
        head = ["Input", "Answer", "Time", "Peak memory", *([f"Beside {row.beside}", "Ratio"] if row.beside else [])]
        body = [line(name, *pair)[: len(head)] for name, pair in _timings(results, key).items()]
        lines = ("| " + " | ".join(cells) + " |" for cells in (head, ["---"] * len(head), *body))
        parts.append(f"### {row.title}\n\n" + "\n".join(lines))
    return "\n\n".join(parts)


def plot(results: Results) -> str:
    """Time against size, as SVG. A hollow marker is work that was stopped."""
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 6.5), layout="constrained")
    for place, (key, unit) in enumerate(_AXES.items(), 1):
        if key not in results:
            continue
        axes, row, timings = figure.add_subplot(2, 3, place), ROWS[key], _timings(results, key)
        for side, (label, colour, marker) in enumerate((("verify", "#0b5cad", "o"), (row.beside, "#c2410c", "s"))):
            points = [(c.size, t) for c in row.cases if c.size and (t := timings.get(c.name, (None, None))[side])]
            faces = [colour if timing.answer else "none" for _, timing in points]
            places = [size for size, _ in points], [timing.seconds for _, timing in points]
            axes.scatter(*places, marker=marker, facecolors=faces, edgecolors=colour, label=label.replace("`", ""))
        axes.set(yscale="log", xlabel=unit, ylabel="seconds", xticks=sorted({c.size for c in row.cases if c.size}))
        axes.set_title(row.title, fontsize=10)
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "verify"}):
        figure.savefig(drawing := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    return drawing.getvalue()
