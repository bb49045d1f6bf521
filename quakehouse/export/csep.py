"""A study's PI map and its baseline as CSEP gridded forecasts."""

from pathlib import Path

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from quakehouse.analytics.arrays import DAYS_PER_YEAR
from quakehouse.analytics.gridded_forecast import cell_rates, magnitude_shares
from quakehouse.errors import InputError
from quakehouse.progress import log
from quakehouse.studies.definition.sources import require_study
from quakehouse.warehouse.output.atomic import make_folder, writing
from quakehouse.warehouse.output.file_names import file_stems
from quakehouse.warehouse.query.running import warn_if_stale

DEEPEST_KM = 700.0
# The span that hindsight marks `best` would hand the forecast its own targets.
SPANS_QUERY = f"""
    SELECT
        study, t1, t2, coalesce(test_end, t2) AS test_end, target_magnitude, expected_targets_per_year,
        coalesce(filter.min_depth_km, 0) AS top_km, coalesce(filter.max_depth_km, {DEEPEST_KM}) AS bottom_km
    FROM pi_span JOIN studies USING (study)
    WHERE ($1 IS NULL OR study = $1) AND (study, t1) IN (SELECT (study, t1) FROM pi_map)
    QUALIFY row_number() OVER (PARTITION BY study ORDER BY chosen_on_past DESC NULLS LAST, t1) = 1
    ORDER BY study
"""


def export_grids(connection: DuckDBPyConnection, folder: Path, study: str | None) -> list[Path]:
    if study is not None:
        require_study(connection, study)
    spans = connection.sql(SPANS_QUERY, params=[study]).pl()
    if spans.is_empty():
        raise InputError(
            "There is no PI map to export; refresh a study with a [pi] section, and see `quakehouse status`."
        )
    warn_if_stale(connection)
    make_folder(folder)
    paths = []
    for span, stem in zip(spans.iter_rows(named=True), file_stems(spans["study"]).values(), strict=True):
        query = "FROM pi_map WHERE study = ? AND t1 = ? ORDER BY longitude, latitude"
        cells = connection.sql(query, params=[span["study"], span["t1"]]).pl()
        years = (span["test_end"] - span["t2"]).total_seconds() / 86400 / DAYS_PER_YEAR
        years = years if years > 0 else 1.0
        expected = years * span["expected_targets_per_year"]
        log.info(
            "Study %s: %.4g events of M ≥ %g in the %.4g years from %s; PI from t1 = %s",
            *(span["study"], expected, span["target_magnitude"], years, span["t2"].date(), span["t1"].date()),
        )
        for name, score in (("pi", "p"), ("baseline", "relative_intensity")):
            paths.append(folder / f"{stem}-{name}.dat")
            rates = cell_rates(cells[score].to_numpy(), expected)
            lines = _lines(cells, rates, span["target_magnitude"], span["top_km"], span["bottom_km"])
            with writing(paths[-1]) as draft:
                lines.write_csv(
                    draft, separator=" ", include_header=False, float_scientific=True, float_precision=8
                )
    return paths


def _lines(
    cells: pl.DataFrame, rates: np.ndarray, min_magnitude: float, top_km: float, bottom_km: float
) -> pl.DataFrame:
    half = cells["cell_deg"].to_numpy() / 2
    x, y = cells["longitude"].to_numpy(), cells["latitude"].to_numpy()
    edges, shares = magnitude_shares(min_magnitude)
    sides = {"lon0": x - half, "lon1": x + half, "lat0": y - half, "lat1": y + half}
    sides |= {"depth0": np.full(x.size, top_km), "depth1": np.full(x.size, bottom_km)}
    space = pl.DataFrame({name: _printed(values) for name, values in sides.items()} | {"rate": rates})
    bins = pl.DataFrame({"mag0": _printed(edges[:-1]), "mag1": _printed(edges[1:]), "share": shares})
    grid = space.join(bins, how="cross", maintain_order="left_right")
    return grid.select(*sides, "mag0", "mag1", pl.col("rate") * pl.col("share"), flag=1)


def _printed(edges: np.ndarray) -> list[str]:
    """Two cells must print the edge that they share alike, or a reader sees a gap between them."""
    return [repr(edge) for edge in (np.round(edges, 7) + 0.0).tolist()]
