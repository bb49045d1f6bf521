"""A ruler draws what Matplotlib's axis would."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from quakehouse.report import style
from quakehouse.report.rulers import Ruler, use_rulers


def shared_times(figure):
    days = np.arange("1990-01-01", "2020-01-01", 900, dtype="datetime64[D]")
    for axes in style.stacked(figure, "Time", "b", "Events"):
        axes.plot(days, np.arange(len(days)) ** 3)
    axes.set_yscale("log")


def colours(figure):
    axes = style.plot_area(figure, "x", "Depth", ylim=(3, -1))
    style.colour_bar(axes, axes.pcolormesh([[1, 2], [3, 40]]), "Count")


def twins(figure):
    axes = style.plot_area(figure, "x", "Left")
    axes.tick_params("x", rotation=90)
    axes.twinx().set(ylabel="Right", ylim=(0, 5000))


def offset_and_minor_ticks(figure):
    style.plot_area(figure, "x", "y", ylim=(0, 1e9)).minorticks_on()


@pytest.mark.parametrize(
    ("draw", "n_rulers"), [(shared_times, 4), (colours, 4), (twins, 3), (offset_and_minor_ticks, 0)]
)
def test_the_picture_is_the_same(draw, n_rulers):
    pictures = []
    for change in (lambda figure: None, use_rulers):
        with style.styled():
            figure = Figure(layout="constrained")
            draw(figure)
            style.finish(figure)
            change(figure)
            (canvas := FigureCanvasAgg(figure)).draw()
        pictures.append(np.asarray(canvas.buffer_rgba(), dtype=int))
    assert len(figure.findobj(Ruler)) == n_rulers
    inked = (pictures[0] < 250).any(axis=2).sum()
    assert (abs(pictures[0] - pictures[1]) > 60).any(axis=2).sum() < 0.01 * inked


def test_an_axis_of_hours_keeps_its_date():
    with style.styled():
        figure = Figure(layout="constrained")
        axes = style.plot_area(figure, "Time", "y")
        axes.plot(np.array(["1992-06-28T12", "1992-06-28T20"], dtype="datetime64[us]"), [0, 1])
        style.finish(figure)
        use_rulers(figure)
        FigureCanvasAgg(figure).draw()
    assert axes.xaxis.get_visible() and "1992" in axes.xaxis.get_offset_text().get_text()
