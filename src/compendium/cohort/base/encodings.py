"""Decoding the text that people save, whatever saved it."""

import codecs
import gzip
import re
import unicodedata
import zlib
from pathlib import Path

from compendium.errors import InputError

MAX_TEXT_BYTES = 2**30
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that alternate zero bytes betray."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 > 5 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """Western European, unless whole words lie outside ASCII, as in Greek or Japanese."""
    lenient = data[: 2**20].decode("utf-8", errors="replace")
    if len(re.findall("[^\0-\x7f]", lenient)) > 3 * lenient.count("\ufffd") > 0:
        return "utf-8"  # but for a stray byte
    if not re.search(rb"[\x80-\xff]{4}", data):
        return "cp1250" if re.search(rb"[\x8d\x8f\x9d]", data) else "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][@-\xff]*", data[: 2**20]))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"


def decode(data: bytes) -> tuple[str, str | None]:
    r"""Turn bytes into text with plain line ends, plain spaces and composed accents.

    Returns
    -------
    text : str
    guess : str or None
        The code page that was assumed, if the bytes are not Unicode.

    Examples
    --------
    >>> decode("µV\r\n".encode("utf-16")), decode("µV".encode("cp1252"))
    (('µV\n', None), ('µV', 'cp1252'))
    """
    guess = None
    if encoding := _unicode_encoding(data):
        text = data.decode(encoding, errors="replace")
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guess = _code_page(data)
            text = data.decode(guess, errors="replace")
    text = re.sub(r"\r+\n?", "\n", text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a"))
    return unicodedata.normalize("NFC", text), guess


def read_bytes(path: Path, size: int | None = None) -> bytes:
    """A text file's bytes, or the first ``size`` of them, unpacked if its name ends in .gz."""
    packed = path.suffix.lower() == ".gz"
    try:
        too_large = size is None and path.stat().st_size > MAX_TEXT_BYTES
        with gzip.open(path) if packed else path.open("rb") as file:
            data = b"" if too_large else file.read(size or MAX_TEXT_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name} is cut short or damaged; copy it again") from None
    except OSError as error:
        raise InputError(f"{path.name} cannot be opened: {error.strerror}") from None
    if too_large or len(data) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path.name} holds more than the limit of 1 GiB of text; save it as EDF or .npy"
        )
    return data


def read_text(path: Path) -> str:
    """Read a text file saved as UTF-8, as UTF-16 or in a Windows code page.

    Raises
    ------
    InputError
        If the file cannot be opened, is too large or is not text.
    """
    text, _ = decode(read_bytes(path))
    if "\0" in text:
        raise InputError(f"{path.name} is not plain text; save it as UTF-8 text")
    return text


def read_start(path: Path, size: int) -> str:
    """A file's first bytes as text, to tell what it holds; empty if it cannot be read."""
    try:
        return decode(read_bytes(path, size))[0]
    except InputError:  # the reader will say what is wrong with it
        return ""


def legible(text: str) -> str:
    """Read a name's bytes that are not UTF-8, as in an archive from Windows, as Western text."""
    return re.sub(
        "[\udc80-\udcff]", lambda m: bytes([ord(m[0]) % 256]).decode("cp1252", "replace"), text
    )
