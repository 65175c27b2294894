"""A job inside the file of a result. It has what its data files gave, so that it opens without them."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import timberdol as td
from timberdol._basics.sources import Sources
from timberdol._basics.table import Table
from timberdol._files import encoding

from . import parts


def table_of(job: "td.Job") -> dict[str, Any]:
    sources = job.sources
    read = {"data_files": dict(sources.files), "data": encoding.encode(dict(sources.contents))}
    return {"job": job._table(), "job_file": sources.path} | read


def _content(given: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(given.get("load_50"), float):
        return given
    families = {name: encoding.decode_part("annual_max", each) for name, each in given["families"].items()}
    return given | {"process": encoding.decode_part("process", given["process"]), "families": families}


def job_from(table: Mapping[str, Any]) -> "td.Job":
    contents = {key: _content(each) for key, each in table["data"].items()}
    return td.Job(
        **parts.arguments_of(
            table["job"], Sources(path=table["job_file"], files=table["data_files"], contents=contents)
        )
    )


def fields_from(kind: Any, table: Mapping[str, Any]) -> dict[str, Any]:
    """Its plain fields. JSON has null for an infinite error, and a list for a tuple."""
    found = {}
    for field in dataclasses.fields(kind):
        if field.name != "job" and (field.name in table or field.default is dataclasses.MISSING):
            value = table[field.name]
            is_infinite = (
                value is None
                and field.name.endswith("_se")
                and table[field.name.removesuffix("_se")] is not None
            )
            found[field.name] = (
                math.inf if is_infinite else tuple(value) if isinstance(value, list) else value
            )
    return found


def table_from(columns: Mapping[str, Any]) -> Table:
    return Table(columns={name: tuple(values) for name, values in columns.items()})
