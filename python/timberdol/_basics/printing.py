"""Text that any console can show. A pipe on Windows has no Greek letters, so there they are spelled out."""

import codecs
import sys
import unicodedata

#: The name of the codec error handler that does the spelling.
SPELL_OUT = "timberdol.spell_out"
_SYMBOLS = {"±": "+/-", "²": "2", "³": "3", "×": "x", "·": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">="}


def _spelled(character: str) -> str:
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"] and len(words) == 4:
        name = words[3].replace("LAMDA", "LAMBDA")
        return name.lower() if words[1] == "SMALL" else name.title()
    if words[:1] == ["SUBSCRIPT"] and character.isdigit():
        return str(unicodedata.digit(character))
    return character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def printable(text: str) -> str:
    """`text` with whatever standard output cannot encode spelled out: β becomes beta."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text if text.isascii() else text.encode(encoding, SPELL_OUT).decode(encoding)
