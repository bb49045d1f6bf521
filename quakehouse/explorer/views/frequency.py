"""The frequency–magnitude curve, with Mc and the line of the preferred b."""

import numpy as np
from bokeh.models import CustomJSTickFormatter, HoverTool, Range1d

from quakehouse.explorer.statistics import Statistics
from quakehouse.explorer.views.look import BLUE, ORANGE, clear, empty_source, new_plot, padded, set_range

TOOLTIP = "M@magnitude{0.0}: @at_or_above{0,0} at or above, @in_bin{0,0} in the bin"


class FrequencyView:
    def __init__(self) -> None:
        plot = self.plot = new_plot(
            "frequency",
            y_axis_type="log",
            y_range=Range1d(start=0.7, end=10),
            x_axis_label="Magnitude",
            y_axis_label="Earthquakes",
        )
        plot.yaxis.formatter = CustomJSTickFormatter(code="return tick.toLocaleString('en')")
        self._sources = []
        for name, colour in (("pinned", ORANGE), ("chosen", BLUE)):
            counts = empty_source(f"{name} curve", "magnitude", "at_or_above", "in_bin")
            law, mc = (empty_source(f"{name} {part}", "x", "y") for part in ("law", "mc"))
            plot.scatter(
                "magnitude", "in_bin", source=counts, marker="triangle", size=5, color=colour, alpha=0.35
            )
            marks = plot.scatter(
                "magnitude", "at_or_above", source=counts, size=5, color=colour, fill_color="white"
            )
            plot.line("x", "y", source=law, color=colour, width=1.8)
            plot.line("x", "y", source=mc, color=colour, width=1, dash=[5, 3])
            plot.add_tools(HoverTool(renderers=[marks], tooltips=TOOLTIP, limit=1))
            self._sources.append((counts, law, mc))

    def show(self, own: Statistics | None, pinned: Statistics | None) -> None:
        curves = [found.curve for found in (pinned, own) if found]
        top = 2.0 * max((curve["at_or_above"][0] for curve in curves if curve.height), default=5)
        set_range(self.plot.y_range, (0.7, top))
        if curves:
            set_range(self.plot.x_range, padded(np.concatenate([c["magnitude"] for c in curves]), 0.04, 0.2))
        for (counts, law, mc), found in zip(self._sources, (pinned, own), strict=True):
            if found is None:
                for source in (counts, law, mc):
                    clear(source)
                continue
            counts.data = {column.name: column.to_numpy() for column in found.curve}
            mc.data = {"x": np.full(2, found.mc), "y": np.array([0.7, top])}
            if found.law["b"] is None:
                clear(law)
                continue
            ends = np.array([found.mc, found.period.magnitudes.max()])
            law.data = {"x": ends, "y": 10 ** (found.law["a"] - found.law["b"] * ends)}
