"""A program written against any release finds every name that it used."""

from pathlib import Path

import pytest

from tests.released.names import public_names

RELEASES = sorted(Path(__file__).parent.glob("names-*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_is_still_there(release):
    released = set(release.read_text(encoding="utf-8").splitlines())
    assert len(released) > 2000
    assert sorted(released - set(public_names())) == []
