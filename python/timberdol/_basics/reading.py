"""From a path to bytes and text, within limits."""

import codecs
import io
import os
import re
import zlib
from typing import IO

from . import checks as check
from .writing import FilePath

MAX_BYTES = 400 << 20
ZIP_MARK = b"PK\x03\x04"
_MAX_WRAPPINGS = 4
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
#: What macOS and the publishers put into an archive along with the data.
_BESIDE_THE_DATA = re.compile(
    r"(^|/)(__MACOSX/|\.|metadat|readme|licen[cs]e|(sources|stations|elements)\.txt)", re.I
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def too_large(path: FilePath, limit: int) -> ValueError:
    return ValueError(f"{os.fspath(path)} must be at most {limit >> 20} MB, unpacked too, and is larger")


def _drain(stream: IO[bytes] | io.BufferedIOBase, path: FilePath, limit: int) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(8 << 20):
        chunks.append(chunk)
        if (size := size + len(chunk)) > limit:
            raise too_large(path, limit)
    return b"".join(chunks)


def _gunzip(content: bytes, path: FilePath, limit: int) -> bytes:
    import gzip

    try:
        return _drain(gzip.GzipFile(fileobj=io.BytesIO(content)), path, limit)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise ValueError(f"{os.fspath(path)} is a damaged gzip file: {error}") from None


def _data_member(names: list[str], path: FilePath, member: str | None) -> str:
    if member is not None:
        return check.choice("member", member, names)
    names = [name for name in names if not _BESIDE_THE_DATA.search(name)] or names
    if len(names) != 1:
        raise ValueError(f"{os.fspath(path)} holds the files {check.brief(names)}: give member, or unpack it")
    return names[0]


def _unzip(content: bytes, path: FilePath, limit: int, member: str | None) -> bytes | None:
    """The archive's data file, or None if the archive is itself a workbook."""
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            files = [entry for entry in archive.infolist() if not entry.is_dir()]
            names = [entry.filename for entry in files]
            if not _WORKBOOK_PARTS & set(names):
                chosen = archive.getinfo(_data_member(names, path, member))
                if chosen.file_size > limit:
                    raise too_large(path, limit)
                return _drain(archive.open(chosen), path, limit)
            if sum(entry.file_size for entry in files) > limit:
                raise too_large(path, limit)
            return None
    except (zipfile.BadZipFile, EOFError, OSError, RuntimeError, zlib.error, lzma.LZMAError) as error:
        raise ValueError(
            f"{os.fspath(path)} is not a workbook or a zip file that can be read: {error}"
        ) from None


def read_bytes(path: FilePath, limit: int = MAX_BYTES, member: str | None = None) -> bytes:
    """The file's content, unpacked if it is gzipped or zipped. `member` names a file in a zip archive."""
    if os.path.getsize(path) > limit:
        raise too_large(path, limit)
    with open(path, "rb") as file:
        content = _drain(file, path, limit)
    for _ in range(_MAX_WRAPPINGS):
        if content.startswith(b"\x1f\x8b"):
            content = _gunzip(content, path, limit)
        elif content.startswith(ZIP_MARK) and (inner := _unzip(content, path, limit, member)) is not None:
            content, member = inner, None
        elif member is not None:
            raise ValueError(f"member is for a zip archive, and {os.fspath(path)} is none, got {member!r}")
        else:
            return content
    raise ValueError(f"{os.fspath(path)} is packed {_MAX_WRAPPINGS} times or more: unpack it")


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
