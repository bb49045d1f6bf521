"""An agency's word or code for a kind of event, as one of QuakeML's types."""

import polars as pl

from quakehouse.readers.meaning.event_types import is_known_non_earthquake

# Readers drop an event whose type is outside the standard's list.
STANDARD_TYPES = frozenset(
    """not existing, not reported, earthquake, anthropogenic event, collapse, cavity collapse, mine collapse,
    building collapse, explosion, accidental explosion, chemical explosion, controlled explosion,
    experimental explosion, industrial explosion, mining explosion, quarry blast, road cut, blasting levee,
    nuclear explosion, induced or triggered event, rock burst, reservoir loading, fluid injection,
    fluid extraction, crash, plane crash, train crash, boat crash, other event, atmospheric event, sonic boom,
    sonic blast, acoustic noise, thunder, avalanche, snow avalanche, debris avalanche, hydroacoustic event,
    ice quake, slide, landslide, rockslide, meteorite, volcanic eruption""".replace("\n   ", "").split(", ")
)
CALIFORNIAN_CODES = {
    "eq": "earthquake",
    "qb": "quarry blast",
    "ex": "explosion",
    "nt": "nuclear explosion",
    "sn": "sonic boom",
    "sh": "controlled explosion",
    "th": "thunder",
    "bc": "building collapse",
    "ls": "landslide",
    "rs": "rockslide",
    "mi": "meteorite",
}
# The ISC's first letter is k for known or s for suspected, and its second is the kind.
ISC_KINDS = {
    "e": "earthquake",
    "r": "rock burst",
    "i": "induced or triggered event",
    "m": "mining explosion",
    "h": "chemical explosion",
    "x": "experimental explosion",
    "n": "nuclear explosion",
}
ISC_CERTAINTIES = {"k": "known", "s": "suspected"}
# `sn` and `sh` are in both lists, so the format of the event's file decides.
CALIFORNIAN_FORMATS = ("scedc", "scsn", "ncedc", "comcat", "usgs", "hypoinverse")
ISC_FORMATS = ("isc", "isf", "ims", "fdsn")


def quakeml_type(event_type: str, file_format: str) -> tuple[str | None, str | None]:
    """The type and its certainty, where they are known."""
    word = event_type.strip().lower().replace("_", " ")
    if word in STANDARD_TYPES or word == "quarry":
        return "quarry blast" if word == "quarry" else word, None
    is_californian = word in CALIFORNIAN_CODES
    is_iscs = len(word) == 2 and word[0] in ISC_CERTAINTIES and word[1] in ISC_KINDS
    if is_iscs and (not is_californian or file_format.startswith(ISC_FORMATS)):
        return ISC_KINDS[word[1]], ISC_CERTAINTIES[word[0]]
    if is_californian and (not is_iscs or file_format.startswith(CALIFORNIAN_FORMATS)):
        return CALIFORNIAN_CODES[word], None
    # With no type at all, other programs would take it for an earthquake.
    return "other event" if is_known_non_earthquake(pl.Series([event_type])).item() else None, None
