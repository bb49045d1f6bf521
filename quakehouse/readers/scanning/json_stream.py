"""JSON one record at a time, wherever in the document the list of records lies."""

import json
import re
from collections.abc import Callable, Generator, Iterator
from typing import Any

from quakehouse.errors import InputError
from quakehouse.readers.limits import MAX_JSON_VALUE_BYTES, MAX_NESTING

# Numbers stay as they are written, like the cells of any text file.
DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
NOT_SPACE = re.compile(r"\S")
LONGEST_TOKEN = 64


def too_deep() -> InputError:
    return InputError(
        f"its JSON nests deeper than the limit of {MAX_NESTING} levels; check that it is a catalog."
    )


# Not ijson: it refuses the NaN that real catalogs hold, names no line in an error, and is no faster.
class Scanner:
    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._text, self._at, self._lines_passed = pieces, "", 0, 0

    def peek(self) -> str:
        """The next character that isn't a space, or nothing at the end."""
        while not (found := NOT_SPACE.search(self._text, self._at)):
            self._at = len(self._text)
            if not self._read_more():
                return ""
        self._at = found.start()
        return found[0]

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = DECODER.raw_decode(self._text, self._at)
            except RecursionError:
                raise too_deep() from None
            except json.JSONDecodeError as error:
                may_go_on = (
                    error.msg.startswith("Unterminated") or error.pos > len(self._text) - LONGEST_TOKEN
                )
                if not may_go_on or not self._read_more():
                    raise self._damaged(error.msg, error.pos) from error
                continue
            # A number at the end of the text may go on in the next piece.
            if end < len(self._text) - LONGEST_TOKEN or not self._read_more():
                self._at = end
                return value

    def walk(self, is_record: Callable[[Any], bool], depth: int = 0) -> Generator[Any, None, Any]:
        """Yields the items of each list that opens with a record, and returns the rest of the document."""
        opening = self.peek()
        if depth > MAX_NESTING:
            raise too_deep()
        if opening == "{":
            members = {}
            for _ in self._items("}"):
                name = self.value()
                if not isinstance(name, str):
                    raise self._damaged("Expecting a name", self._at)
                self._expect(":")
                members[name] = yield from self.walk(is_record, depth + 1)
            return members
        if opening != "[":
            return self.value()
        others: list[Any] = []
        holds_records = False
        for _ in self._items("]"):
            item = self.value()
            holds_records = holds_records or (not others and is_record(item))
            if holds_records:
                yield item
            else:
                others.append(item)
        return others

    def _items(self, closing: str) -> Iterator[None]:
        self._at += 1
        while self.peek() != closing:
            yield
            if self.peek() != closing:
                self._expect(",")
        self._at += 1

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._damaged(f"Expecting '{mark}'", self._at)
        self._at += 1

    def _read_more(self) -> bool:
        if len(self._text) - self._at > MAX_JSON_VALUE_BYTES:
            raise InputError(
                f"a JSON value is past the limit of {MAX_JSON_VALUE_BYTES >> 20} MB; is it a catalog?"
            )
        if (piece := next(self._pieces, None)) is None:
            return False
        self._lines_passed += self._text.count("\n", 0, self._at)
        self._text, self._at = self._text[self._at :] + piece, 0
        return True

    def _damaged(self, cause: str, at: int) -> InputError:
        line = self._lines_passed + self._text.count("\n", 0, at) + 1
        cause = cause.removesuffix(" at").removesuffix(" starting")
        # A byte of a Japanese or Chinese character can look like a backslash.
        cure = "if it isn't UTF-8, pass --encoding" if "escape" in cause else "mend it or download it again"
        return InputError(f"its JSON is cut short or damaged (line {line:,}: {cause}); {cure}.")
