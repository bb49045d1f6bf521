import re
from pathlib import Path

from quakehouse.readers.formats.registry import ALIASES, FORMATS, format_named


def test_the_docs_list_every_format():
    page = (Path(__file__).parents[3] / "docs/formats.md").read_text("utf-8")
    first_cells = " ".join(re.findall(r"(?m)^\| (`\w.*?) \|", page))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(format.name for format in FORMATS)


def test_every_alias_names_a_format():
    assert {format_named(alias).name for alias in ALIASES} <= {format.name for format in FORMATS}
