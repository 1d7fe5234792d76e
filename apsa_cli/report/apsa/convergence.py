"""The plots of a run's progress against its CPU time, each as an <svg> element for use inside a page."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apsa_cli.domain.result import TracePoint
from apsa_cli.figures.plots import BLUE, LEAST_GAP, figure_bytes, new_figure, use_log_scale

_INCHES = 8, 2.6


def gap_svg(trace: Sequence[TracePoint]) -> str:
    """Return a plot of the proven gap."""
    gaps = [max(point.gap_pct, LEAST_GAP) for point in trace]
    with new_figure(*_INCHES) as figure:
        axes = _step_plot(figure, trace, gaps, "Proven gap (%)")
        use_log_scale(axes, "y")
        decades = math.floor(math.log10(min(gaps))), math.floor(math.log10(max(gaps)) - 1e-9) + 1
        axes.set_ylim(10.0 ** decades[0], 10.0 ** max(decades[1], decades[0] + 1))
        return _element(figure)


def profit_svg(trace: Sequence[TracePoint]) -> str:
    """Return a plot of the best plan's profit, which shows more than the gap where the bound is loose."""
    with new_figure(*_INCHES) as figure:
        axes = _step_plot(figure, trace, [point.objective for point in trace], "Profit of the best plan")
        axes.ticklabel_format(axis="y", useOffset=False)
        return _element(figure)


def _step_plot(figure: Figure, trace: Sequence[TracePoint], values: list[float], label: str) -> Axes:
    axes, seconds = figure.subplots(), [point.cpu_seconds for point in trace]
    axes.step(seconds, values, where="post", color=BLUE)
    axes.plot(seconds[-1], values[-1], "o", color=BLUE, clip_on=False)
    axes.set(xlabel="CPU seconds", ylabel=label, xlim=(0, None))
    axes.grid(axis="y", color="#e3e6ea")
    return axes


def _element(figure: Figure) -> str:
    svg = figure_bytes(figure, "svg").decode()
    return svg[svg.index("<svg") :]
