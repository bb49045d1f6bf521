"""The kinds of event that are known not to be earthquakes. Anything else, however odd, counts as one."""

import re
from collections.abc import Collection

import polars as pl

from quakehouse.readers.meaning.headers import plain

# The two-letter codes of the Californian networks, the ISC and Kandilli. They are kept as written, as
# some have two meanings: `sn` is a sonic boom in California, and a suspected nuclear explosion at the ISC.
CODES = frozenset("qb ex nt sh sn th bc ls mi rs ot st kh km sm kx sx kn kr sr".split())  # noqa: SIM905
WORDS = (
    "blast|explo|quarry|nuclear|sonic|acoustic|thunder|slide|avalanche|collapse|rock ?(burst|fall)|debris"
    "|crash|meteor|(ice|frost) ?quake|eruption|artificial|anthropogenic|road cut|levee|atmospheric|noise|shot"
    "|mining|calving|rocket|artillery|detonation|aircraft|lahar|pyroclastic|volcanic tremor|tremor pulse"
    "|not existing|^other event$|duplicate|deleted|not locatable|outside of network interest"
    "|patlatma|voladura|tronadura|cantera|esplosione|sprengung|carriere|ledakan|взрыв"
    "|爆破|爆炸|疑爆|塌陷|滑坡|非天然|発破|인공"
)
DENIED = r"^no[nt][- ](an )?earthquake$"
EARTHQUAKE = (
    "earthquake|eq|ke|quake|tectonic|natural|sismo|seisme|terremoto|erdbeben|deprem|gempa|(天然)?地震"
)
FLAG_HEADER = "blast|quarry|explosion"  # Over a column of yes and no.
WITHDRAWN = r"(?i)^\s*(deleted|rejected)\s*$"  # As a status.


def _words(event_type: str) -> str:
    return plain(event_type).replace("_", " ").strip()


def names_earthquake(event_type: str) -> bool:
    return re.fullmatch(EARTHQUAKE, _words(event_type)) is not None


def names_non_earthquake(event_type: str) -> bool:
    text = _words(event_type)
    if text in CODES or re.search(DENIED, text):
        return True
    return bool(re.search(WORDS, text)) and not re.search("earthquake|induced", text)


def is_set(flag: str) -> bool:
    return flag.lower() in ("1", "1.0", "true", "t", "yes", "y", "x")


def is_flag(sample: list[str]) -> bool:
    return all(is_set(text) or text.lower() in ("0", "0.0", "false", "f", "no", "n") for text in sample)


def from_flags(event_types: pl.Series) -> pl.Series:
    """A column such as `is_blast` gives its own name as the type of the rows that it marks."""
    if not (word := re.search(FLAG_HEADER, event_types.name.lower())):
        return event_types
    kinds = event_types.unique().drop_nulls().to_list()
    if not is_flag(kinds):
        return event_types
    names = {kind: word[0] for kind in kinds if is_set(kind)}
    return event_types.replace_strict(names, default=None, return_dtype=pl.String)


def is_known_non_earthquake(event_types: pl.Series, also: Collection[str] = ()) -> pl.Series:
    kinds = [kind for kind in event_types.unique().drop_nulls() if kind in also or names_non_earthquake(kind)]
    return event_types.is_in(kinds).fill_null(False)
