"""ZMAP's .mat files: a matrix, usually `a`, with the columns of its text format."""

import numpy as np
import polars as pl

from quakehouse.errors import InputError
from quakehouse.readers.cells import ReadOptions, Table, numbered
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.formats.headerless import BOUNDS, ZMAP_HEADERS
from quakehouse.readers.limits import MAX_COLUMNS
from quakehouse.readers.scanning.matlab import Variable, is_matlab, variables
from quakehouse.readers.scanning.sources import Source

HEADERS = ZMAP_HEADERS.split()
SAVE = "save('catalog.mat', 'a', '-v7')"


def read(source: Source, options: ReadOptions) -> Table:
    if source.head.startswith(b"MATLAB") and source.head[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(
            "it is a MATLAB v7.3 (HDF5) file, which quakehouse doesn't read; load it in MATLAB, put the "
            f"ZMAP matrix in a (from a ZMAP 7 catalog, a = catalog.ZmapArray()) and run {SAVE}."
        )
    name, matrix = _catalog(variables(source.read()), options.sheet)
    table = Table([], row_name="row", notes=[f"the matrix {name!r}"])
    # The tenth column is the seconds in most files, and a fault plane's dip direction in some.
    has_seconds = matrix.shape[1] > len(HEADERS) and (matrix[:, len(HEADERS)] > 61).mean() < 0.05
    if matrix.shape[1] > len(HEADERS) and not has_seconds:
        table.warnings.append(
            "its tenth column runs past 60, so it is not the seconds; times are to the minute"
        )
    headers = HEADERS + ["second"] * bool(has_seconds)
    headers += [f"column_{at + 1}" for at in range(len(headers), matrix.shape[1])]
    native = matrix.astype(np.float32 if matrix.dtype.char == "f" else np.float64)
    rows = pl.DataFrame(dict(zip(headers, native.T, strict=True))).fill_nan(None)
    if rows.select(pl.col("year").max() < 200).item():
        table.notes.append("years count from 1900, as in early versions of ZMAP")
        rows = rows.with_columns(pl.col("year").cast(pl.Float64) + 1900)
    table.batches = [numbered(rows)]
    table.certain_headers = ["latitude", "longitude", "depth_km", "magnitude"]
    return table


def _catalog(found: list[Variable], wanted: str | int | None) -> tuple[str, np.ndarray]:
    fitting = {name: matrix for name, matrix, _ in found if matrix is not None and _fits(matrix)}
    if wanted is None and ("a" in fitting or len(fitting) == 1):
        wanted = "a" if "a" in fitting else next(iter(fitting))
    if str(wanted) in fitting:
        return str(wanted), fitting[str(wanted)]
    if fitting:
        raise InputError(
            f"its ZMAP matrices are {', '.join(map(repr, fitting))[:200]}; name one with --sheet."
        )
    for name, _, kind in found:
        if kind and name.isidentifier() and "Catalog" in kind:
            raise InputError(
                f"it holds a ZMAP 7 catalog object, which only MATLAB can open; load it there and run "
                f"a = {name}.ZmapArray(); {SAVE}."
            )
    raise InputError(
        f"it is a MATLAB file with no matrix of ZMAP's columns ({', '.join(HEADERS)}); "
        "in MATLAB, write the catalog as CSV with writetable."
    )


def _fits(matrix: np.ndarray) -> bool:
    if not len(matrix) or not len(HEADERS) <= matrix.shape[1] <= MAX_COLUMNS:
        return False
    bounds = BOUNDS | {"year": (0, 2200), "depth_km": (-np.inf, np.inf)}
    low, high = np.array([bounds[header] for header in HEADERS]).T
    first = matrix[:1000, : len(HEADERS)]
    with np.errstate(invalid="ignore"):
        is_odd = ((first < low) | (first > high)).any(axis=1) | ~(first[:, 3:5] % 1 == 0).all(axis=1)
    return bool(is_odd.mean() <= 0.5)


FORMAT = Format("zmap_mat", lambda source: is_matlab(source.head), read)
