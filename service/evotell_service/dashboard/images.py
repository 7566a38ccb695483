"""Draws a report's charts with Matplotlib, which needs no browser to write PNG, SVG or PDF."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evotell_service.dashboard import formatting
from evotell_service.dashboard.charts import Axis, Chart, Kind
from evotell_service.dashboard.palette import PALETTE
from evotell_service.dashboard.report import Report

_COLORS = {name: light for name, (light, _) in PALETTE.items()}
_WIDTH, _ACROSS = 13.0, 4  # inches, and small charts
_HEADING, _LARGE, _SMALL = 0.55, 3.7, 2.4  # inches in height
_STYLE: Any = {
    "text.parse_math": False,  # a dollar in a user's text stays a dollar
    "text.usetex": False,
    "svg.fonttype": "none",
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.12,
    "font.size": 8.5,
    "text.color": _COLORS["text"],
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "grid.color": _COLORS["line"],
    "grid.linewidth": 0.6,
    **{f"{axis}tick.{size}.size": 0 for axis in "xy" for size in ("major", "minor")},
    **{f"{axis}tick.color": _COLORS["muted"] for axis in "xy"},
}
_MARKS: dict[Kind, dict[str, Any]] = {
    "line": {"linewidth": 1.6},
    "steps": {"linewidth": 1.6, "drawstyle": "steps-post"},
    "threads": {"linewidth": 0.6, "alpha": 0.6},
    "dots": {"linestyle": "", "marker": "o", "markersize": 3.2, "markeredgewidth": 0, "alpha": 0.8},
    "rings": {"linestyle": "", "marker": "o", "markersize": 3.2, "fillstyle": "none"},
    "ticks": {"linestyle": "", "marker": "|", "markersize": 6, "clip_on": False},
    "star": {"linestyle": "", "marker": "D", "markersize": 6.5, "markeredgecolor": "white"},
}


class _Section(NamedTuple):
    title: str
    notes: Sequence[str]
    charts: Sequence[Chart]
    large: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        across = 1 if self.large else min(_ACROSS, len(self.charts))
        return -(-len(self.charts) // across), across

    @property
    def height(self) -> float:
        return _HEADING + self.shape[0] * (_LARGE if self.large else _SMALL)


def image(report: Report, suffix: str) -> bytes:
    """The file's content. `suffix` is "png", "svg" or "pdf"."""
    sections = [section for section in _sections(report) if section.charts]
    heights = [_HEADING, *(section.height for section in sections)]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((_WIDTH, sum(heights)), layout="constrained")
        top, *parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).flat
        top.suptitle(_heading(report), x=0.01, ha="left", size=14, weight="bold")
        for part, section in zip(parts, sections, strict=True):
            _fill(part, section)
        figure.savefig(content := io.BytesIO(), format=suffix, dpi=130)
    return content.getvalue()


def _heading(report: Report) -> str:
    used = f"{report.status.evaluations:,} of {report.status.budget:,} evaluations"
    best = f"best {formatting.number(report.value)}" if report.best else "no value yet"
    if report.front:
        best = f"a front of {formatting.count(report.front.size, 'trial')}"
    elif report.best and not report.definition.schema.objectives:
        best = f"least violation {formatting.number(report.value)}"
    flaw = " (infeasible)" if report.infeasible else ""
    return f"{formatting.shortened(report.name, 50)}: {best}{flaw} after {used}"


def _sections(report: Report) -> list[_Section]:
    progress = [report.progress] if report.progress else []
    key = "later trials are darker" + (", and red ticks failed" if report.status.failed else "")
    slice_notes = [key, report.sample_note, report.columns_note]
    return [
        _Section(report.progress_title, report.progress_notes, progress, large=True),
        _Section(report.front_title, [report.sample_note], report.fronts, large=True),
        _Section(report.slices_title, slice_notes, report.slices),
        _Section("Parallel coordinates", [report.threads_note], report.parallels, large=True),
        _Section("Adaptation", ["against evaluations"], report.adaptation),
    ]


def _fill(part: Any, section: _Section) -> None:
    notes = "; ".join(filter(None, section.notes))
    part.suptitle(section.title + (f" ({notes})" if notes else ""), x=0.01, ha="left", size=11)
    grid = part.add_gridspec(*section.shape)
    for index, chart in enumerate(section.charts):
        axes = part.add_subplot(grid[index])
        axes.set_title("" if section.large else formatting.shortened(chart.title, 36))
        _draw(axes, chart)


def _draw(axes: Axes, chart: Chart) -> None:
    axes.set(xscale="log" if chart.x.floor else "linear")
    axes.set(yscale="log" if chart.y.floor else "linear")
    axes.set(xlim=chart.x.place([chart.x.low, chart.x.high]))
    axes.set(ylim=chart.y.place([chart.y.low, chart.y.high]))
    _label(axes.xaxis, chart.x)
    _label(axes.yaxis, chart.y)
    stacked: Any = 0
    for series in chart.series:
        x, y = chart.x.place(series.x), chart.y.place(series.y)
        look: dict[str, Any] = {"color": _COLORS[series.color], "label": series.name}
        if series.kind == "area":
            axes.fill_between(x, stacked, stacked := stacked + y, alpha=0.8, linewidth=0, **look)
        else:
            axes.plot(x, y, **look, **_MARKS[series.kind])
    backing = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
    for x_at, y_at, text in chart.labels:
        axes.text(x_at, y_at, text, ha="center", va="center", color=_COLORS["muted"], bbox=backing)
    if named := sum(bool(series.name) for series in chart.series):
        above = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": named, "frameon": False}
        # The names of strategies are too long for one line.
        axes.legend(**({"loc": "lower right"} if chart.series[0].kind == "area" else above))


def _label(drawn: Any, axis: Axis) -> None:
    if axis.ticks is not None:
        drawn.set_ticks([at for at, _ in axis.ticks], [text for _, text in axis.ticks])
    elif axis.floor:
        sign = "\N{MINUS SIGN}" if axis.floor < 0 else ""
        drawn.set_major_formatter(lambda value, _: f"{sign}{value:g}")
        drawn.set_ticks(_log_ticks(*sorted(axis.place([axis.low, axis.high]))))
        drawn.set_minor_locator(ticker.NullLocator())
    elif axis.unit == "count":
        drawn.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        drawn.set_major_formatter(ticker.EngFormatter(sep=""))
    elif axis.unit == "share":
        drawn.set_major_formatter(ticker.PercentFormatter(1))


def _log_ticks(low: float, high: float) -> list[float]:
    """Matplotlib's own are slow, and overflow near 1e300."""
    first, last = math.log10(low), math.log10(high)
    if last - first < 1:
        ticks = list(ticker.MaxNLocator(4).tick_values(low, high))
    else:
        decades = ticker.MaxNLocator(6, integer=True, min_n_ticks=1).tick_values(first, last)
        factors = (1, 2, 5) if last - first < 2.5 else (1,)
        ticks = [float(f"{factor}e{decade:.0f}") for decade in decades for factor in factors]
    return [tick for tick in ticks if low <= tick <= high]
