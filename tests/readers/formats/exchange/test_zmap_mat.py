import struct
from contextlib import suppress

import numpy as np
import pytest

from quakehouse.errors import InputError
from quakehouse.readers.scanning.matlab import variables
from tests.readers.samples import EVENTS, SAMPLES, ZMAP_ROWS, matlab

ROWS = np.array(ZMAP_ROWS)


@pytest.mark.parametrize("options", [{"format": "4"}, {"do_compression": True}])
def test_the_catalog_is_found_among_other_variables(read, options):
    assert read(matlab({"coast": np.ones((5, 2)), "title": "x", "quakes": ROWS}, **options)) == EVENTS


def test_several_catalogs_need_a_name(read):
    content = matlab({"early": ROWS[:1], "late": ROWS[1:]})
    with pytest.raises(InputError, match="'early', 'late'; name one with --sheet"):
        read(content)
    assert read(content, sheet="late") == EVENTS[1:]


def test_early_files_have_short_years_and_fault_planes(parse):
    rows = ROWS.copy()
    rows[:, 2], rows[:, 9] = 92.2, 270
    file = parse(matlab({"a": rows}))
    assert str(file.content.events["time"][0]) == "1992-03-14 01:02:00"
    assert "not the seconds" in file.warnings[0]


def element(kind, body):
    return struct.pack("<2I", kind, len(body)) + body + b"\0" * (-len(body) % 8)


def test_what_only_matlab_opens_is_named(read):
    header = SAMPLES["zmap_mat"][:128]
    names = b"".join(element(1, name) for name in (b"quakes", b"MCOS", b"ZmapCatalog"))
    with pytest.raises(InputError, match=r"ZMAP 7 .* a = quakes\.ZmapArray\(\); save"):
        read(header + element(14, element(6, struct.pack("<2I", 17, 0)) + names))
    with pytest.raises(InputError, match=r"v7\.3 .* '-v7'"):
        read(header[:124] + b"\0\2IM" + bytes(384) + b"\x89HDF")


@pytest.mark.parametrize("version", ["4", "5"])
def test_no_damaged_byte_crashes(version):
    content = matlab({"a": ROWS}, format=version)
    assert np.array_equal(variables(content)[0].matrix, ROWS)
    for at in range(len(content) - ROWS.nbytes):
        for byte in (0, 8, 14, 17, 255):
            with suppress(InputError):
                variables(content[:at] + bytes([byte]) + content[at + 1 :])
