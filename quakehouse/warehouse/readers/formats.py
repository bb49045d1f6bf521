"""The formats, in the order in which they are tried on a file's content."""

from quakehouse.errors import InputError
from quakehouse.warehouse.readers import cwa_xml, delimited, frames, scedc
from quakehouse.warehouse.readers.contract import Format, ReadOptions
from quakehouse.warehouse.readers.fields import DIALECTS
from quakehouse.warehouse.readers.sources import Source

FORMATS = [
    frames.PARQUET,
    cwa_xml.FORMAT,
    scedc.SCEDC,
    scedc.SCSN,
    delimited.FORMAT,
]
ALIASES = dict.fromkeys(["csv", "tsv", "text", *(dialect.name for dialect in DIALECTS)], "delimited")


def format_named(name: str) -> Format:
    by_name = {format.name: format for format in FORMATS}
    if found := by_name.get(ALIASES.get(name.lower(), name.lower())):
        return found
    raise InputError(f"Unknown format {name!r}; leave --format out, or give one of {', '.join(by_name)}.")


def detect_format(source: Source, options: ReadOptions) -> Format:
    if not source.preview.strip() and len(source.head) < 1 << 16:
        raise InputError("it is empty; check that the download or export finished.")
    if options.format:
        return format_named(options.format)
    if found := next((format for format in FORMATS if format.detect(source)), None):
        return found
    raise InputError("it is not in a catalog format that quakehouse reads; export it as CSV or QuakeML.")
