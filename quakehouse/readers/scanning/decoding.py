"""Bytes to text: byte-order marks, code pages and line ends, in the one place."""

import codecs
import re
from collections.abc import Iterable, Iterator

from quakehouse.errors import InputError
from quakehouse.readers.meaning.headers import known_header_count

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
EAST_ASIAN = ("gb18030", "cp950", "cp932", "cp949")
# The commonest characters of place names. The right code page yields many of them; a wrong one, few.
PLACE_CHARACTERS = re.compile(
    "[東东西南北海縣县県市省州區区鄉乡島岛沖湾灣山川地方部公里近府疆藏台臺花蓮宜蘭]|[지역해군시도쪽]"
)
TURKISH_LETTERS = re.compile(b"[\xd0\xdd\xde\xf0\xfd\xfe]")
ICELANDIC_LETTERS = re.compile(b"[\xe1\xe6\xed\xf3\xfa]")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of unmarked UTF-16, give away."""
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > min(len(head), 2000) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def preview(head: bytes) -> str:
    return head.decode(marked_encoding(head) or "utf-8", errors="replace")


def check_encoding(name: str) -> None:
    try:
        b"a".decode(name, errors="replace")
    except (LookupError, ValueError) as error:
        raise InputError(
            f"Unknown encoding {name!r}; give --encoding a name such as utf-8 or cp1252."
        ) from error


def decode(chunks: Iterable[bytes], encoding: str | None, warnings: list[str]) -> Iterator[str]:
    """Text in pieces. An unmarked encoding is judged at the first piece that isn't ASCII."""
    decoder, damaged = None, False
    for index, chunk in enumerate(chunks):
        if index == 0:
            encoding = marked_encoding(chunk) or encoding
        if encoding is None and not chunk.isascii():
            encoding = _guess(chunk)
            if encoding != "utf-8":
                warnings.append(f"not UTF-8, so read as {encoding}; if names look wrong, pass --encoding")
        if encoding is None:
            yield chunk.decode("ascii")
            continue
        decoder = decoder or codecs.getincrementaldecoder(encoding)(errors="replace")
        text = decoder.decode(chunk)
        if not damaged and "\ufffd" in text:
            damaged = True
            warnings.append(
                f"some bytes are not {encoding} text and were kept as \ufffd; "
                "if the file has another encoding, pass --encoding"
            )
        yield text.replace("\ufeff", "")
    if decoder:
        yield decoder.decode(b"", final=True)


def _guess(chunk: bytes) -> str:
    # Not charset-normalizer: it has too little text here, and takes Turkish and Spanish for Baltic or Czech.
    try:
        codecs.getincrementaldecoder("utf-8")().decode(chunk)
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"
    lines = chunk.splitlines()
    sample = b"\n".join([line for line in lines if not line.isascii()][:500])[: 1 << 17]
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall("[^\x00-\x7f]", as_utf8)) > 3 * broken or not re.search(b"[\x80-\xfe]", sample):
        return "utf-8"  # With a few stray bytes.

    def evidence(encoding: str) -> float:
        text = sample.decode(encoding, errors="replace")
        cells = re.split(r"[,;|\s\"]+", text[:2000])
        headers = known_header_count((cell for cell in cells if "\ufffd" not in cell), ascii_too=False)
        return 20 * headers + len(PLACE_CHARACTERS.findall(text)) - 5 * text.count("\ufffd")

    best = max(EAST_ASIAN, key=evidence)
    high_bytes = len(re.findall(b"[\x80-\xff]", sample))
    if evidence(best) > max(high_bytes / 50, evidence("cp1252")):
        return best
    if len(re.findall(b"[\xc0-\xff]{4}", sample)) > high_bytes / 10:
        return "cp1251"
    turkish = len(TURKISH_LETTERS.findall(sample)) > 3 * len(ICELANDIC_LETTERS.findall(sample))
    return "cp1254" if turkish else "cp1252"
