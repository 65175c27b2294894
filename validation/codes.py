"""Today's codes: the Eurocode's reliability background, and the ground loads behind ASCE 7-22."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

import timberdol as td

from .report import table, text

_MEANS: dict[Any, tuple[float, ...]] = {
    "timber": (1.3, 3.4051, 3.1739, 3.7446),
    "glulam": (1.25, 3.3406, 3.0833, 3.7069),
}
_LOADS: Any = ("wind", "snow", "imposed")
#: The share of snowless winters, the GEV in kPa, and the load for risk category II in psf.
_SITES = {
    "Madison": (0, 0.2976, 0.1707, 0.1538, 59),
    "Chicago": (0.0645, 0.2341, 0.1143, 0.21, 52),
    "Seattle": (0.375, 0.1394, 0.099, 0.25, 49),
    "Tahoe City": (0, 3.3839, 1.6208, 0.0149, 366),
}


def todays_codes() -> Iterator[str]:
    yield text("""
        ## Today's codes

        ### The Eurocode's background: the mean of 30 values of β by FORM, for equation 8.12

        The published values are those of Köhler's program JCSS_CodeCal_2_0.""")
    shares, rows = list(itertools.product(np.linspace(0.2, 0.8, 10), (0.6, 0.8, 1.0))), []
    for material, (gamma_m, *means) in _MEANS.items():
        for load, published in zip(_LOADS, means, strict=True):
            betas = [td.form(td.presets.eurocode(material, load, *each), 1 / gamma_m).beta for each in shares]
            rows.append([material, load, published, f"{np.mean(betas):.4f}"])
    yield table(["Material", "Load", "Published", "Ours"], rows)
    yield text("""
        ### ASCE 7-22: the ground snow load in psf for β = 3

        The published values are the station values of Parry and Bean. The tests hold 12 sites and four targets.""")
    rows = []
    for site, (snowless, loc, scale, shape, published) in _SITES.items():
        found = td.studies.targeted_snow_load(td.GEV(loc=loc, scale=scale, shape=shape), snowless=snowless)
        rows.append([site, published, f"{found.ground_load / 0.04788:.1f}"])
    yield table(["Site", "Published", "Ours"], rows)
