"""Bytes to text, however the file was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from apsa_cli.domain.errors import InputError, warn
from apsa_cli.files.limits import MAX_FILE_BYTES, MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "cp936", "cp949"]
# What other code pages look like when read as Western: runs of accented letters, or symbols inside a word.
_GARBLED = re.compile(r"[À-ÿ]{4}|[^\W\d][¡-¬¯±-³µ¶¸-¿ƒ†‡ˆ‰][^\W\d]|[a-z][¹¿¾]|[\ufffd]")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB")
    return content


def decode(content: bytes, source: str) -> str:
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{source}: the {encoding} text is damaged at byte {error.start}; save it again") from None
        if _is_mostly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"{source}, line {line}: a character is not UTF-8 like the rest; type it again") from None
        text = _decode_code_page(content, source)
    # Some exporters pad with NUL or end with DOS's Ctrl-Z.
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file; save it as CSV or .xlsx")
    return tidy(text)


def tidy(text: str) -> str:
    """With composed accents, plain spaces and plain line ends, so that a name is the same from any kind of file."""
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text).replace("\xa0", " "))


def _is_mostly_utf8(content: bytes) -> bool:
    """Reading such a file in a code page would garble every accent for the sake of a stray byte."""
    foreign = re.sub(r"[\x00-\x7f]+", "", content.decode(errors="replace"))
    return 2 * foreign.count("\ufffd") <= len(foreign) and foreign.count("\ufffd") <= 3


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content.rstrip(b"\0")[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 > min(even, odd) * 2:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(content: bytes, source: str) -> str:
    """A code page leaves no mark in a file, so the choice is always told to the user."""
    encoding, text = _WESTERN, content.decode(_WESTERN, errors="replace")
    if _GARBLED.search(text):
        from charset_normalizer import from_bytes

        # Numbers and English headers would drown the few words that show the language.
        words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][A-Za-z\x80-\xff]*", content[:MEGABYTE]))
        for sample in (words, content):
            best = from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES).best()
            if best is not None and "\ufffd" not in (decoded := content.decode(best.encoding, errors="replace")):
                encoding, text = best.encoding, decoded
                break
    if "\ufffd" in text:
        raise InputError(f"{source}: the text encoding is unknown; save the file as UTF-8")
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    if "\0" not in text and example:
        warn(f'{source}: read as Windows code page {encoding}; if "{example[0]}" looks wrong, save the file as UTF-8')
    return text
