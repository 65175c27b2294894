"""Lets the pickles of the first release load. They name the private modules in which the classes then lay."""

import importlib
import sys
import types
from typing import Any

#: Each old module, and where its classes are now.
_MOVED = {
    **dict.fromkeys(
        [
            "_accumulate",
            "_calibrate",
            "_distributions",
            "_form",
            "_history",
            "_reliability",
            "_scenario",
            "_simulate",
            "_table",
        ],
        "",
    ),
    "_process": ".loads",
    "_record": "._basics.record",
    "_scipy_table": "._model.scipy_table",
    "data._columns": ".data",
}


class _OldModule(types.ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "_rebuild":
            return lambda kind, given: kind(**given)
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module("timberdol" + _MOVED[self.__name__.partition(".")[2]]), name)


def register() -> None:
    sys.modules.update({f"timberdol.{old}": _OldModule(f"timberdol.{old}") for old in _MOVED})
