"""Writing that an interruption cannot spoil."""

import contextlib
import errno
import os
import stat
import sys
import time
from typing import TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

#: The endings that promise a format. A file under any other name, or none, may hold anything.
_FORMATS = (
    ".toml .json .jsonl .csv .tsv .html .htm .pdf .xlsx .xls .ods .docx .md .tex .xml .yaml .yml .png .svg .jpg \
.pkl .pickle .npy .npz .parquet .h5 .mat .gz .zip .py"
)
_WAITS = (0, 0.05, 0.2, 0.5)


def check_ending(path: FilePath, what: str, wanted: str) -> None:
    ending = os.path.splitext(path)[1].lower()
    if ending != wanted and ending in _FORMATS.split():
        raise ValueError(
            f"path must end in {wanted} for {what}, which is written as {wanted[1:].upper()}, got {os.fspath(path)!r}"
        )


def check_replaceable(path: FilePath) -> None:
    """Windows does not replace a file that is read-only, or that a program has open."""
    if sys.platform != "win32" or not os.path.isfile(path):
        return
    # A virus scanner holds a new file for a moment.
    for wait in _WAITS:
        time.sleep(wait)
        with contextlib.suppress(PermissionError):
            if os.access(path, os.W_OK):
                return os.rename(path, path)
    reason = "it is read-only, or open in another program: close it, or choose another name"
    raise PermissionError(errno.EACCES, reason, os.fspath(path))


def write_atomically(path: FilePath, content: bytes) -> None:
    """The file at `path` is at all times either the old one or the whole new one."""
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device must be written to, never replaced.
        with open(path, "wb") as file:
            file.write(content)
        return
    check_replaceable(path)
    target = os.path.realpath(path)
    draft = f"{target}.{os.urandom(4).hex()}.tmp"
    try:
        with open(draft, "xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        check_replaceable(draft)
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)
