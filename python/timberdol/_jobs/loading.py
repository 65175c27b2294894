"""Job files and scenario files, as a person writes them."""

import os
import warnings
from typing import Any

from timberdol._basics.checks import AccuracyWarning
from timberdol._basics.sources import Sources
from timberdol._basics.writing import FilePath
from timberdol._files import storage, toml

from . import parts
from .job import Job


def _read(path: FilePath) -> Job:
    name = os.fspath(path)
    try:
        sources = Sources(path=name, folder=os.path.dirname(os.path.abspath(name)))
        job = Job(**parts.arguments_of(storage.check_format(toml.read(path)), sources))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: {error}") from None
    for doubt in job.sources.doubts:
        warnings.warn(f"{name}: {doubt}", stacklevel=3)
    for doubt in job.sources.poor_fits():
        warnings.warn(f"{name}: {doubt}", AccuracyWarning, stacklevel=3)
    return job


def load_job(path: FilePath) -> Job:
    """Read a job from a TOML file.

    Parameters
    ----------
    path : str or path-like
        The file. Its keys are the arguments of `Job`, `Member` and `Load`. An older file with a ``beam``, or with a
        plain scenario, is read too.

    Returns
    -------
    Job
        The job.

    Raises
    ------
    ValueError
        If the file is not a valid job. For a mistyped key, the message gives its place and the nearest valid name.

    Examples
    --------
    >>> member = td.Member(material="C24", section="45x195 mm", span="3.6 m", spacing="600 mm")
    >>> td.save(td.Job(member=member, loads=[td.Load("floor", action="imposed", value="2 kN/m2")]), "joist.toml")
    >>> td.load_job("joist.toml").check()["check"].tolist()
    ['bending', 'shear']
    """
    return _read(path)


def load_scenario(path: FilePath) -> Any:
    """Read a scenario from a TOML file.

    Parameters
    ----------
    path : str or path-like
        The file. Its keys are the names of the arguments of the Python classes. It may also name presets, a beam, and
        data files beside it with the fit to make. A job file gives the scenario beneath its job.

    Returns
    -------
    Scenario or System
        The scenario, or a system if the file has that table.

    Raises
    ------
    ValueError
        If the file is not a valid scenario. For a mistyped key, the message gives its place and the nearest
        valid name.

    Warns
    -----
    AccuracyWarning
        If a fit that the file asks for fails its test.

    Examples
    --------
    >>> roof = td.presets.glulam_roof()
    >>> td.save(roof, "roof.toml")
    >>> td.load_scenario("roof.toml") == roof
    True
    """
    return _read(path).scenario()
