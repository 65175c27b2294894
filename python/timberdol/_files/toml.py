"""Scenario files in TOML, written as an engineer would: each distribution on one line."""

import contextlib
import json
import re
import tomllib
from typing import Any

from timberdol._basics.reading import decode, read_bytes
from timberdol._basics.writing import FilePath

_MAX_BYTES = 16 << 20
_SECTIONS = ("damage", "process", "pulses", "system", "member")
_LISTS = ("loads", "parts", "combinations", "checks")
PATH_HINT = "Put a path with backslashes in single quotes, or write it with /"
_HINTS = {
    r'"[^"]*\\': PATH_HINT,
    "[“”„‘’]": "Use straight quotes, and a plain text editor",
    "Cannot overwrite": "Each load needs its own line [[loads]], and a key may stand only once",
    r"= *\d+,\d": "Numbers need a decimal point, not a comma",
    r"= *[\d.]+ *%": "Give a fraction, not a percentage",
    r"= *[\d.]+ *[A-Za-z]": 'A number with a unit needs quotes, as in "30 y" or "1.9 kN/m2"',
}


def read(path: FilePath) -> dict[str, Any]:
    text = decode(read_bytes(path, _MAX_BYTES), path, legacy=False)
    try:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        # Text that is copied from a page brings fences and spaces that do not break.
        return tomllib.loads(re.sub(r"(?m)^```\w*$|[\xa0\u202f]", " ", text))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
        hints = [hint for sign, hint in _HINTS.items() if re.search(sign, f"{error} {line}")]
        raise ValueError(". ".join([f"it is not valid TOML: {error} {line}".rstrip(), *hints[:1]])) from None


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    if isinstance(value, list):
        nested = any(isinstance(each, list) for each in value)
        return (
            "[\n" + "".join(f"    {_inline(each)},\n" for each in value) + "]"
            if nested
            else f"[{', '.join(map(_inline, value))}]"
        )
    # JSON's strings, numbers and truth values are TOML's, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pair(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_]+', key) else _inline(key)} = {_inline(value)}"


def text(table: dict[str, Any], prefix: str = "") -> str:
    headed = [
        key for key, value in table.items() if key in _SECTIONS + _LISTS and isinstance(value, dict | list)
    ]
    lines = [f"{_pair(key, value)}\n" for key, value in table.items() if key not in headed]
    for key, value in table.items():
        if key in _SECTIONS and key in headed:
            lines.append(f"\n[{prefix}{key}]\n{text(value, f'{prefix}{key}.')}")
        elif key in _LISTS:
            lines += [f"\n[[{prefix}{key}]]\n{text(each, f'{prefix}{key}.')}" for each in value]
    return "".join(lines)
