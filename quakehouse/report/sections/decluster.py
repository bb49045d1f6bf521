"""Declustering, and whether what it keeps is a Poisson process."""

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from quakehouse.report import style
from quakehouse.report.exhibits import Section
from quakehouse.report.wording import magnitude_text, words

SECTION = Section(
    "decluster",
    "Declustering",
    "Declustering takes out foreshocks and aftershocks. If it worked, and the catalog is complete, what "
    "remains comes at random at a steady rate: a Poisson process.",
)


@SECTION.chart(
    "What each method keeps",
    "Each count is shown as a share of its own total. A Poisson process stays near a straight line.",
    """
    SELECT method, min_magnitude, time, n,
        n / nullif(max(n) OVER (PARTITION BY method, min_magnitude), 0) AS share
    FROM cumulative_count WHERE study = $study
    QUALIFY min_magnitude = min(min_magnitude) OVER () ORDER BY method != 'none', method, time
    """,
)
def declustered_count(figure: Figure, counts: pl.DataFrame) -> None:
    axes = style.plot_area(
        figure, "Time (UTC)", "Share so far", title=f"M ≥ {magnitude_text(counts['min_magnitude'][0])}"
    )
    for i, (method, rows) in enumerate(style.groups(counts, "method")):
        label = "All" if method == "none" else f"{words(method)} keeps"
        axes.plot(rows["time"], rows["share"], label=f"{label} {rows['n'][-1]:,}", **style.curve(i))
    ends = counts["time"].sort()[[0, -1]]
    axes.plot(ends, [0, 1], color=style.GREY, linewidth=0.6, zorder=1, label="Steady rate")
    style.percentages(axes.yaxis)


@SECTION.chart(
    "Nearest neighbours in rescaled time and distance",
    "Each earthquake's distance from its parent. Clustered earthquakes gather at the lower left, and "
    "background ones along a band at the upper right.",
    """
    SELECT method, floor(10 * log10(rescaled_time))::INTEGER / 10 AS log_time,
        floor(10 * log10(rescaled_distance))::INTEGER / 10 AS log_distance, count(*) AS n
    FROM earthquakes_by_study JOIN cluster_members USING (record_id)
    WHERE study = $study AND rescaled_time > 0 AND rescaled_distance > 0
        AND method IN (SELECT unnest(methods) FROM studies WHERE study = $study)
    GROUP BY 1, 2, 3 QUALIFY method = min(method) OVER () ORDER BY ALL
    """,
)
def nearest_neighbours(figure: Figure, bins: pl.DataFrame) -> None:
    axes = style.plot_area(figure, "log₁₀ rescaled time (from years)", "log₁₀ rescaled distance (from km)")
    x, y = bins["log_time"].to_numpy(), bins["log_distance"].to_numpy()
    edges = [np.arange(along.min(), along.max() + 0.15, 0.1) for along in (x, y)]
    *_, mesh = axes.hist2d(
        x + 0.05, y + 0.05, edges, weights=bins["n"], cmin=1, cmap="YlGnBu", rasterized=True
    )
    style.colour_bar(axes, mesh, "Earthquakes in a bin")


SECTION.table(
    "Is what remains Poissonian?",
    "A small p rejects the Poisson process: for a drifting rate, for bursts, or for too many short "
    "intervals. Few earthquakes pass easily.",
    """
    SELECT replace(method, 'none', 'not_declustered') AS "Method", min_magnitude AS "From M",
        poissonian AS "Poissonian", p_calibrated AS "p, all three", p_rate AS "p, rate",
        p_dispersion AS "p, bursts", p_intervals AS "p, intervals", n AS "Events"
    FROM poisson_test WHERE study = $study ORDER BY method != 'none', method, min_magnitude
    """,
)
