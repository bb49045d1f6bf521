"""The open-data XML of Taiwan's Central Weather Administration (formerly Bureau)."""

from collections.abc import Iterator

from quakehouse.readers.cells import ReadOptions, Table
from quakehouse.readers.formats.contract import Format
from quakehouse.readers.scanning.batches import Record, record_batches
from quakehouse.readers.scanning.sources import Source
from quakehouse.readers.scanning.xml_stream import elements, leaves, local_name, root_name

EVENT_NAMES = ("earthquakeinfo", "earthquakeInfo", "EarthquakeInfo")
COUNT_NAMES = ("recordNumber", "RecordNumber")


def check_count(stated: str | None, count: int, table: Table) -> None:
    if stated and stated.strip().isdecimal() and int(stated) != count:
        table.warnings.append(
            f"it says that it has {int(stated):,} records but holds {count:,}; it may be incomplete"
        )


def read(source: Source, options: ReadOptions) -> Table:
    table = Table([], timezone="UTC+08:00")

    def records() -> Iterator[Record]:
        stated, count = None, 0
        for element in elements(source, EVENT_NAMES + COUNT_NAMES, options.encoding, table.warnings):
            if local_name(element) in COUNT_NAMES:
                stated = element.text
            else:
                count += 1
                yield element.sourceline, leaves(element)
        check_count(stated, count, table)

    table.batches = record_batches(records())
    return table


FORMAT = Format("cwa_xml", lambda source: root_name(source) in ("cwbopendata", "cwaopendata"), read)
