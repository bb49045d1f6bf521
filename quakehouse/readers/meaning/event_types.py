"""The kinds of event that are known not to be earthquakes. Anything else, however odd, counts as one."""

import polars as pl

# The two-letter codes of the Californian networks, the ISC and Kandilli.
CODES = "qb ex nt sh sn th bc ls mi rs ot st kh km sm kx sx kn kr sr"
WORDS = (
    "blast|explo|quarry|nuclear|sonic|acoustic|thunder|slide|avalanche|collapse|rock ?(burst|fall)|debris"
    "|crash|meteor|ice ?quake|eruption|artificial|anthropogenic|road cut|levee|atmospheric|noise|shot|mining"
    "|not existing|^other event$|duplicate|deleted|patlatma|voladura|esplosione|sprengung|爆破|塌陷"
)


def is_known_non_earthquake(event_types: pl.Series) -> pl.Series:
    kinds = event_types.unique().drop_nulls()
    text = kinds.str.to_lowercase().str.replace_all("_", " ", literal=True)
    is_other = text.is_in(CODES.split()) | (
        text.str.contains(WORDS) & ~text.str.contains("earthquake|induced")
    )
    return event_types.is_in(kinds.filter(is_other).implode()).fill_null(False)
