"""The look of every figure, and the small drawing steps that figures share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import floor, log10
from typing import Any

import matplotlib.style
import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

# Okabe and Ito's palette, which colour-blind readers can tell apart. Markers and dashes differ as well.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, PALE = "#22292f", "#6b7480", "#e6e9ed"
MARKERS = "os^Dv<"
DASHES = ("-", "--", "-.", ":", (0, (6, 1.5)), (0, (4, 1, 1, 1, 1, 1)))
DENSITY = ListedColormap(colormaps["YlGnBu"](np.linspace(0.35, 1, 256)))
HEAT = ListedColormap(colormaps["YlOrBr"](np.linspace(0.15, 0.9, 256)))

# Small enough that the lettering can be read at a phone's width.
WIDTH, HEIGHT = 5.0, 3.5
WIDE = 8.4
MAX_PANELS = 6

STYLE = {
    "figure.figsize": (WIDTH, HEIGHT),
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titley": 1.0,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "figure.labelsize": 9,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    **{f"{axis}tick.{key}": GREY for axis in "xy" for key in ("color", "labelcolor")},
    **{f"{axis}tick.labelsize": 8.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "date.converter": "concise",
    "pdf.fonttype": 42,
    "svg.hashsalt": "quakehouse",
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_settings_lock = threading.RLock()


@contextmanager
def styled(overrides: dict[str, Any] | None = None) -> Iterator[None]:
    """Our settings in place of the user's, which come back afterwards. Matplotlib's are global."""
    with _settings_lock, matplotlib.style.context(["default", STYLE, overrides or {}]):
        yield


def plot_area(figure: Figure, xlabel: str, ylabel: str, **settings: Any) -> Axes:
    return figure.add_subplot(xlabel=xlabel, ylabel=ylabel, **settings)


def panels(figure: Figure, count: int, xlabel: str, ylabel: str, **sharing: Any) -> list[Axes]:
    """Small multiples, two to a row."""
    columns = min(count, 2)
    rows = -(-count // columns)
    figure.set_figheight(max(HEIGHT, 1.5 * rows + 0.8))
    areas = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in areas[count:]:
        spare.remove()
    for lowest in areas[count - columns : count]:
        lowest.set_xlabel(xlabel)
        lowest.tick_params(labelbottom=True)
    figure.supylabel(ylabel)
    return areas[:count]


def stacked(figure: Figure, xlabel: str, *ylabels: str, sharey: bool = False) -> list[Axes]:
    """Panels one above another, on one horizontal axis."""
    figure.set_figheight(max(HEIGHT, 1.25 * len(ylabels) + 0.8))
    areas = list(figure.subplots(len(ylabels), sharex=True, sharey=sharey, squeeze=False).flat)
    for axes, ylabel in zip(areas, ylabels, strict=True):
        axes.set_ylabel(ylabel)
    areas[-1].set_xlabel(xlabel)
    return areas


def groups(rows: pl.DataFrame, *keys: str) -> list[tuple[Any, pl.DataFrame]]:
    """The rows of each key, in the query's order."""
    return [
        (key[0] if len(keys) == 1 else key, group) for key, group in rows.group_by(keys, maintain_order=True)
    ]


def series(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def curve(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def ordered_colours(count: int) -> Any:
    return colormaps["viridis"](np.linspace(0, 0.88, count))


def reference(axes: Axes, level: float, label: str | None = None) -> None:
    axes.axhline(level, color=GREY, linewidth=0.9, linestyle=":", label=label)


def intervals(axes: Axes, x: Any, low: Any, high: Any, colour: str) -> None:
    axes.vlines(np.asarray(x), np.asarray(low), np.asarray(high), color=colour, linewidth=1, alpha=0.55)


def square_cells(x: Any, y: Any, values: Any, side: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For `pcolormesh`: the edges and the values of cells given by their centres. Absent cells are NaN."""
    column, row = (np.round((along - along.min()) / side).astype(int) for along in (x, y))
    grid = np.full((row.max() + 1, column.max() + 1), np.nan)
    grid[row, column] = values
    x_edges = x.min() + (np.arange(grid.shape[1] + 1) - 0.5) * side
    y_edges = y.min() + (np.arange(grid.shape[0] + 1) - 0.5) * side
    return x_edges, y_edges, grid


def colour_bar(axes: Axes, colours: ScalarMappable, label: str, **settings: Any) -> Colorbar:
    """A scale as tall as the axes, whatever their aspect."""
    bar = axes.figure.colorbar(colours, cax=axes.inset_axes((1.025, 0, 0.03, 1)), label=label, **settings)
    bar.outline.set_visible(False)
    _label_logarithms(bar.ax.yaxis)
    return bar


def whole_numbers(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter("{x:,.0f}")


def percentages(axis: Axis) -> None:
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.4g}%"))


def finish(figure: Figure) -> None:
    """Labels logarithmic axes, and puts one legend under the figure, where it hides no data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        _label_logarithms(axes.xaxis)
        _label_logarithms(axes.yaxis)
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if not entries:
        return
    characters = 15 * figure.get_figwidth()
    columns = next((n for n in range(len(entries), 1, -1) if _legend_width([*entries], n) <= characters), 1)
    rows = -(-len(entries) // columns)
    figure.set_figheight(figure.get_figheight() + 0.18 * (rows - 1))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=-(-len(entries) // rows))


def _legend_width(labels: list[str], columns: int) -> int:
    return sum(6 + max(map(len, column)) for column in np.array_split(labels, columns))


def _label_logarithms(axis: Axis) -> None:
    """Matplotlib's own labels are typeset as mathematics, which is slow and which we have switched off."""
    if axis.get_scale() != "log":
        return
    low, high = sorted(axis.get_view_interval())
    decades = log10(high / low)
    is_narrow = isinstance(axis, XAxis) and axis.axes.get_position().width < 0.5
    axis.set_major_locator(
        LogLocator(subs=(1,) if decades > 2 else (1, 2, 5), numticks=4 if is_narrow else 7)
    )
    axis.set_minor_locator(NullLocator())
    is_plain = low > 1e-4 and high < 1e6

    def label(value: float, _: object) -> str:
        if is_plain or value == 1:
            return f"{value:,g}"
        exponent = floor(log10(value) + 1e-9)
        return f"{value / 10.0**exponent:g}×10".removeprefix("1×") + str(exponent).translate(SUPERSCRIPTS)

    axis.set_major_formatter(FuncFormatter(label))
