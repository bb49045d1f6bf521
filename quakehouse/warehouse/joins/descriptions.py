"""Matches, conversions and merged catalogs in words, for their commands and for `status`."""

from duckdb import DuckDBPyConnection

from quakehouse.warehouse.joins.conversions import conversion_path
from quakehouse.warehouse.joins.matches import Pair, match_limits


def describe_matches(connection: DuckDBPyConnection, pair: Pair) -> str:
    query = """
        SELECT count(*), avg(magnitude_difference), median(abs(time_difference_s)), median(distance_km)
        FROM event_matches WHERE catalog = ? AND other_catalog = ?
    """
    [(n, difference, seconds, km)] = connection.execute(query, pair).fetchall()
    max_seconds, max_km = match_limits(connection, pair)
    shared = f"{pair[0]} and {pair[1]} share {n:,} earthquake{'s' * (n != 1)}"
    shared += f" within {max_seconds:g} s and {max_km:g} km"
    if not n:
        return f"{shared}. If they should share some, check their time zones."
    return (
        f"{shared} (median {seconds:.1f} s and {km:.0f} km apart); "
        f"the magnitude of {pair[0]} minus that of {pair[1]} is {difference:+.3f} on average."
    )


def describe_conversion(connection: DuckDBPyConnection, catalog: str) -> str | None:
    query = """
        SELECT to_catalog, slope, intercept, n, slope_std, residual_std, min_magnitude, max_magnitude,
            (SELECT avg((magnitude NOT BETWEEN min_magnitude AND max_magnitude)::INT)
                FROM earthquakes WHERE catalog = $1)
        FROM magnitude_conversions WHERE catalog = $1
    """
    rows = connection.execute(query, [catalog]).fetchall()
    if not rows:
        return None
    [(to, slope, intercept, n, slope_std, scatter, low, high, outside)] = rows
    line = f"M({to}) = {slope:.4g} M({catalog}) {'-' if intercept < 0 else '+'} {abs(intercept):.4g}"
    if n is None:
        return f"{line}, as given."
    return (
        f"{line}, by orthogonal regression on {n:,} matches of M{low:g} to {high:g} "
        f"(slope ± {slope_std:.3f}, scatter {scatter:.2f})."
    ) + (f" It is extrapolated for {outside:.0%} of the earthquakes." if (outside or 0) >= 0.01 else "")


def describe_merge(connection: DuckDBPyConnection, catalog: str, sources: list[str]) -> str:
    query = "SELECT source_catalog, count(*) FROM merged_earthquakes WHERE catalog = ? GROUP BY 1"
    counts = dict(connection.execute(query, [catalog]).fetchall())
    scales = {source: conversion_path(connection, source)[0][-1] for source in sources}
    parts = [
        f"{counts.get(source, 0):,} from {source}"
        + (f" (converted to the scale of {scale})" if scale != source else "")
        for source, scale in scales.items()
    ]
    caution = " The magnitudes are on the scales of different catalogs; see `quakehouse convert`."
    return f"{sum(counts.values()):,} earthquakes: {', then '.join(parts)}." + caution * (
        len(set(scales.values())) > 1
    )
