"""Each folder of the Rust crate uses only those before it. import-linter holds the Python layers."""

import re
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "src"
LAYERS = [
    "numerics",
    "distributions",
    "damage",
    "loads",
    "scenario",
    "history",
    "response",
    "sampling",
    "estimators",
]


def test_no_folder_uses_a_later_one():
    assert {path.name for path in SOURCE.iterdir() if path.is_dir()} == {*LAYERS, "python"}
    for place, layer in enumerate(LAYERS):
        for path in (SOURCE / layer).rglob("*.rs"):
            used = re.findall(r"crate::(\w+)", re.sub(r"//.*", "", path.read_text(encoding="utf-8")))
            assert set(used) <= {*LAYERS[: place + 1], "error", "control"}, path
