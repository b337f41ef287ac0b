"""Text files as people save them: in any usual encoding, with any usual separator."""

import codecs
import csv
import io
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

MAX_BYTES = 250_000_000
SAMPLE_ROWS = 200

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or an archive; save it as CSV",
    (b"\x1f\x8b",): "compressed; unpack it first",
    (b"%PDF-", b"{\\rtf"): "a formatted document; save it as plain text",
    (b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\n\r\r\n"): "a capture; export it as CSV",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 850, 932, 949, 950)]
_CODE_PAGES += ["mac_roman", "gb18030"]


@dataclass(frozen=True)
class TextFile:
    """The text of a file, and how it was saved.

    `bom + text.encode(encoding)` gives the file back.

    Attributes
    ----------
    text : str
        Without the byte-order mark, and with its line endings as they were.
    encoding : str
        A codec that writes no mark of its own.
    bom : bytes
        The byte-order mark, or `b""`.
    guessed : bool
        True for a legacy code page, which no file declares. Digits and plain letters are
        then right, but accented letters may not be.
    """

    text: str
    encoding: str
    bom: bytes = b""
    guessed: bool = False

    @property
    def newline(self) -> str:
        """The ending of the first line."""
        found = re.search(r"\r\n|\r|\n", self.text)
        return found[0] if found else "\n"

    @property
    def declared_separator(self) -> str | None:
        """The separator named by a first line such as `sep=;`, which Excel obeys."""
        found = re.match(r'"?sep=([^\r\n"])"?[,;\t]*[\r\n]', self.text, re.IGNORECASE)
        return found[1] if found else None

    @property
    def separator(self) -> str | None:
        """Tab, semicolon, bar or comma: that which splits most rows alike, or None.

        The comma loses a near tie, since it may be a decimal mark or part of a name.

        >>> decode(b"time;size\\n0,5;40\\n1,25;1500\\n").separator
        ';'
        """
        if self.declared_separator:
            return self.declared_separator
        unquoted = re.sub(r'"[^"]*"', "x", self.text[:100_000])
        if len(self.text) > 100_000:  # the cut may fall within a quoted cell of many lines
            unquoted = re.sub(r'(?<=[\t;|,\n])"[^"]*$', "x", unquoted)
        lines = [line for line in unquoted.splitlines() if line.strip(" \t;|,")]
        scores = {mark: _split_alike(lines[:SAMPLE_ROWS], mark) for mark in "\t;|,"}
        best = max(scores.values())
        if best < 0.3:
            return None
        return next(mark for mark, score in scores.items() if score >= 0.66 * best)

    def rows(self, separator: str | None) -> Iterator[tuple[int, list[str]]]:
        """Yield the line number and the cells of each row that is not empty.

        A separator of `" "` means any run of blanks, and None means one cell a row.
        """
        # StringIO copies its text, so give it a piece at a time: a caller may want few rows.
        pieces = re.finditer(r"(?s).{1,100000}[^\r\n]*\r?\n?", self.text)
        files = (io.StringIO(piece[0], newline="") for piece in pieces)
        lines: Iterator[str] = itertools.chain.from_iterable(files)
        if separator == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
        # No text holds the ASCII unit separator, so it leaves each line whole.
        reader = csv.reader(lines, delimiter=separator or "\x1f", skipinitialspace=True)
        if self.declared_separator:
            next(reader)
        line = reader.line_num + 1
        try:
            for cells in reader:
                if "".join(cells).strip():
                    if reader.line_num > line and self._ends_in_quotes(cells[-1]):
                        raise csv.Error("it runs to the end of the file")
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(
                f"line {line} has an unclosed quotation mark or an overlong cell ({error})"
            ) from None

    def _ends_in_quotes(self, cell: str) -> bool:
        return bool(cell) and self.text.endswith('"' + cell.replace('"', '""'))


def read_text(
    path: str | os.PathLike[str], encoding: str | None = None, max_bytes: int = MAX_BYTES
) -> TextFile:
    """Read and decode a file, unless it is larger than `max_bytes`."""
    with Path(path).expanduser().open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > max_bytes
        data = b"" if too_large else file.read(max_bytes + 1)
    if too_large or len(data) > max_bytes:
        raise ValueError(f"the file is larger than the limit of {max_bytes / 1e6:g} MB")
    return decode(data, encoding)


def decode(data: bytes, encoding: str | None = None) -> TextFile:
    """Decode by the byte-order mark, else as `encoding`, else as the bytes suggest.

    >>> file = decode("durée\\r\\n".encode("utf-16"))
    >>> file.text, file.encoding, file.newline
    ('durée\\r\\n', 'utf-16-le', '\\r\\n')
    """
    for signatures, what in _NOT_TEXT.items():
        if data.startswith(signatures):
            raise ValueError(f"the file is not plain text: it is {what}")
    bom = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    known = _MARKS.get(bom) or encoding or _unmarked_unicode(data)
    try:
        codec = codecs.lookup(known or _code_page(data)).name
        codec = {"utf-8-sig": "utf-8", "utf-16": "utf-16-le"}.get(codec, codec)
        text = data[len(bom) :].decode(codec)
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is not a known encoding") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            f"the file is not valid {known} text at byte {error.start + len(bom)}"
        ) from None
    if "\0" in text:
        raise ValueError("the file is not plain text: it holds zero bytes")
    return TextFile(text, codec, bom, guessed=not known)


def _split_alike(lines: list[str], mark: str) -> float:
    """The largest share of lines that hold `mark` equally often."""
    counts = Counter(line.count(mark) for line in lines if mark in line)
    return max(counts.values()) / len(lines) if counts else 0.0


def _unmarked_unicode(data: bytes) -> str | None:
    """UTF-16 shows itself by its zero bytes, and UTF-8 by being valid."""
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if abs(even - odd) > len(data[:4000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """The likeliest legacy encoding that keeps every byte. Western Europe wins a tie."""
    import charset_normalizer

    telling = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(telling, SAMPLE_ROWS))
    matches = list(charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES))
    names = [match.encoding for match in matches]
    if any(
        "cp1252" in match.could_be_from_charset and match.chaos <= matches[0].chaos + 0.1
        for match in matches
    ):
        names.insert(0, "cp1252")
    for name in [*names, "cp1252"]:
        if data.decode(name, "ignore").encode(name) == data:
            return name
    return "latin-1"
