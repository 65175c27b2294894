"""From a path to bytes and text, within limits."""

import codecs
import os
import zlib

from ._writing import FilePath

MAX_BYTES = 400 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def too_large(path: FilePath, limit: int) -> ValueError:
    return ValueError(f"{os.fspath(path)} must be at most {limit >> 20} MB, unpacked too, and is larger")


def read_bytes(path: FilePath, limit: int = MAX_BYTES) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    import gzip

    if os.path.getsize(path) > limit:
        raise too_large(path, limit)
    with open(path, "rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        chunks, size = [], 0
        try:
            while chunk := stream.read(8 << 20):
                chunks.append(chunk)
                if (size := size + len(chunk)) > limit:
                    raise too_large(path, limit)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise ValueError(f"{os.fspath(path)} is a damaged gzip file: {error}") from None
    return b"".join(chunks)


def decode(content: bytes, path: FilePath, encoding: str | None = None, *, legacy: bool = True) -> str:
    """Text with plain line ends. A `legacy` code page is read as Latin: digits are the same in all of them."""
    head = content[:4096]
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"encoding must be the name of a text encoding, got {encoding!r}") from None
    except UnicodeError as error:
        if not legacy:
            raise ValueError(f"it is not Unicode text ({error}): save it as UTF-8") from None
        if encoding:
            raise ValueError(f"{os.fspath(path)} is not {encoding} text ({error}): give encoding") from None
        text = content.decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise ValueError(f"{os.fspath(path)} is not a text file: save it as CSV or xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
