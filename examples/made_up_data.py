"""Writes the files of the manual, as `timberdol example` does. All are MADE UP."""

from pathlib import Path

from timberdol._cli.jobs import starter
from timberdol._cli.made_up import files

for name, text in files().items():
    Path(name).write_text(text, encoding="utf-8")
Path("rafter.toml").write_bytes(starter("rafter.toml"))
