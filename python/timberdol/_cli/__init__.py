"""The timberdol command."""

from .commands import _parser, main

__all__ = ["_parser", "main"]
