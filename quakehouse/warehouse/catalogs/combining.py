"""`match`, `convert` and `merge`. Each says what the store then holds."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from quakehouse.errors import InputError, InsufficientData
from quakehouse.warehouse.catalogs.after_change import matches_changed, update_merges
from quakehouse.warehouse.catalogs.names import catalog_names, require_catalog
from quakehouse.warehouse.joins.conversions import conversion_path, store_conversion, store_fit
from quakehouse.warehouse.joins.descriptions import describe_conversion, describe_matches, describe_merge
from quakehouse.warehouse.joins.matches import Pair, catalog_pairs, match_limits
from quakehouse.warehouse.joins.merges import merged_catalogs
from quakehouse.warehouse.storage.store_file import StoreFile

# Wider limits would pair unrelated earthquakes, and the work would near that of all pairs.
MOST_SECONDS, MOST_KM = 3600, 20_100
SLOPES, LARGEST_INTERCEPT = (0.1, 10), 20


def match(
    store_file: StoreFile,
    catalogs: Sequence[str] = (),
    *,
    max_seconds: float | None = None,
    max_km: float | None = None,
) -> str:
    """Describes the matches. A limit that is given is kept: for the two catalogs, or with none, for all."""
    if len(catalogs) not in (0, 2) or len(set(catalogs)) != len(catalogs):
        raise InputError("Name two different catalogs to match, or none for every pair.")
    for option, limit, most in (("seconds", max_seconds, MOST_SECONDS), ("km", max_km, MOST_KM)):
        if limit is not None and not 0 <= limit <= most:
            raise InputError(
                f"Can't match within {limit:g} {option}; give --max-{option} from 0 to {most:,}."
            )
    is_change = (max_seconds, max_km) != (None, None)
    with store_file.write() if is_change else store_file.read() as connection:
        _require_sources(connection, catalogs)
        named = (min(catalogs), max(catalogs)) if catalogs else None
        pairs = [named] if named else catalog_pairs(connection)
        if is_change:
            _set_limits(connection, named, max_seconds, max_km)
            matches_changed(connection, pairs)
        lines = [describe_matches(connection, pair) for pair in pairs]
    return (
        "\n".join(lines) or "Matches need two catalogs; add one with `quakehouse ingest FILE --catalog NAME`."
    )


def _set_limits(
    connection: DuckDBPyConnection, pair: Pair | None, seconds: float | None, km: float | None
) -> None:
    key = pair or (None, None)
    old_seconds, old_km = match_limits(connection, key)
    connection.execute(
        "DELETE FROM match_limits "
        "WHERE catalog IS NOT DISTINCT FROM ? AND other_catalog IS NOT DISTINCT FROM ?",
        key,
    )
    connection.execute(
        "INSERT INTO match_limits VALUES (?, ?, ?, ?)",
        [*key, old_seconds if seconds is None else seconds, old_km if km is None else km],
    )


def convert(
    store_file: StoreFile,
    catalog: str,
    *,
    to: str,
    slope: float | None = None,
    intercept: float | None = None,
) -> str:
    """Sets the line that merges apply to a catalog's magnitudes. With neither number, it is fitted."""
    if catalog == to:
        raise InputError(f"{catalog!r} is on its own scale already; name another catalog with --to.")
    line = {"slope": 1.0 if slope is None else float(slope), "intercept": float(intercept or 0)}
    if not (SLOPES[0] <= line["slope"] <= SLOPES[1] and abs(line["intercept"]) <= LARGEST_INTERCEPT):
        raise InputError(
            f"That line can't convert magnitudes; give --slope from {SLOPES[0]} to {SLOPES[1]}, "
            f"and --intercept from -{LARGEST_INTERCEPT} to {LARGEST_INTERCEPT}."
        )
    with store_file.write() as connection:
        _require_sources(connection, [catalog, to])
        if catalog in conversion_path(connection, to)[0]:
            raise InputError(
                f"{to!r} is itself converted to the scale of {catalog!r}; "
                f"first run `quakehouse remove --conversion {to}`."
            )
        if (slope, intercept) != (None, None):
            store_conversion(connection, catalog, to, "given", line)
        else:
            try:
                store_fit(connection, catalog, to)
            except InsufficientData as error:
                raise InputError(
                    f"Can't fit {catalog!r} to {to!r}. {error} "
                    "See `quakehouse match`, or give --slope and --intercept."
                ) from error
        update_merges(connection)
        merges = [name for name, sources in merged_catalogs(connection).items() if catalog in sources]
        use = f"It is applied in {', '.join(merges)}" if merges else "`quakehouse merge` will apply it"
        return f"{describe_conversion(connection, catalog)}\n{use}; {catalog} itself keeps its magnitudes."


def merge(store_file: StoreFile, name: str, sources: Sequence[str]) -> str:
    """Makes or redefines a catalog that has each earthquake once, from the first source that recorded it."""
    if not name.strip():
        raise InputError("The merged catalog's name is empty; give one.")
    if not sources or len(set(sources)) != len(sources):
        raise InputError(
            "Name each source once, the preferred first, as in `quakehouse merge both cwa usgs`."
        )
    with store_file.write() as connection:
        if name not in catalog_names(connection):
            connection.execute("INSERT INTO catalogs (catalog, version) VALUES (?, 0)", [name])
        elif name not in merged_catalogs(connection):
            raise InputError(
                f"The catalog {name!r} holds ingested events; "
                "put a new name for the merged catalog before its sources."
            )
        connection.execute("DELETE FROM merge_sources WHERE catalog = ?", [name])
        rows = [(name, source, preference) for preference, source in enumerate(sources, 1)]
        connection.executemany("INSERT INTO merge_sources VALUES (?, ?, ?)", rows)
        _require_sources(connection, sources)
        update_merges(connection, sources)
        return f"The merged catalog {name} has {describe_merge(connection, name, list(sources))}"


def _require_sources(connection: DuckDBPyConnection, catalogs: Sequence[str]) -> None:
    merged = merged_catalogs(connection)
    for catalog in catalogs:
        require_catalog(connection, catalog)
        if catalog in merged:
            raise InputError(f"{catalog!r} is a merged catalog; name the catalogs that it is made from.")
