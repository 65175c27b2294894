"""Where a class is published. Pickles name that place, so that the private layout is free to change."""

from typing import TypeVar

T = TypeVar("T")


def published(kind: type[T]) -> type[T]:
    """Gives the class the nearest public module as its own."""
    parts = kind.__module__.split(".")
    if parts[0] == "timberdol":
        homes = [part for part in parts[1:3] if part in ("damage", "loads") or part == parts[1]]
        kind.__module__ = ".".join(["timberdol", *(part for part in homes if not part.startswith("_"))])
    return kind
