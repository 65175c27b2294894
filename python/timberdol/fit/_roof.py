"""From the snow on the ground to that on a roof."""

import math
from typing import Any, Literal

import numpy as np
import scipy

from timberdol import Distribution, Lognormal, Tabulated
from timberdol._basics import checks as check
from timberdol._basics import roof_factor
from timberdol._basics.checks import Array
from timberdol.loads import Constant

from ._maxima import SCORES

#: The ratio of roof to ground snow load: median 0.47, with the sigma that table 1 of Ellingwood et al. (1988) uses.
_ROOF_OVER_GROUND = Lognormal(mu=math.log(0.47), sigma=0.42)


def ground_to_roof(ground: Any, factor: Lognormal | Literal["asce7-22"] = _ROOF_OVER_GROUND) -> Distribution:
    """Convert the annual maximum snow load on the ground to that on a roof.

    The roof load is the ground load times a random factor, which is drawn anew each year. The result serves as the
    `annual_max` of any snow process.

    Parameters
    ----------
    ground : distribution
        The annual maximum load on the ground.
    factor : Lognormal or "asce7-22", optional
        The roof load over the ground load. The default is for a semi-sheltered flat roof. It has the median
        0.47, and its logarithm has the standard deviation 0.42. "asce7-22" is the factor behind that standard,
        which falls as the load grows. `ground` must then be in kPa.

    Returns
    -------
    Distribution
        The annual maximum load on the roof, in the unit of `ground`.

    References
    ----------
    Ellingwood, Hendrickson and Murphy (1988), eq. 3.

    Examples
    --------
    >>> roof = td.fit.ground_to_roof(td.Lognormal(mu=0, sigma=0.5))
    >>> round(roof.ppf(0.5), 2)
    0.47
    """
    ground = check.instance(
        "ground",
        ground if isinstance(ground, int | float | str) else Constant(ground).value,
        Distribution,
        "a distribution",
    )
    if isinstance(factor, str):
        check.choice("factor, if it is no Lognormal,", factor, ["asce7-22"])
        return _under_falling_factor(ground)
    check.instance("factor", factor, Lognormal, "a Lognormal")
    if isinstance(ground, Lognormal):
        return Lognormal(mu=ground.mu + factor.mu, sigma=math.hypot(ground.sigma, factor.sigma))
    top = ground.isf(1e-17) * factor.isf(1e-17)
    loads, scores = np.geomspace(top * 1e-12, top, 3000), np.linspace(-9, 9, 361)
    beyond = (
        ground.sf(loads[:, None] / np.exp(factor.mu + factor.sigma * scores))
        @ scipy.stats.norm.pdf(scores)
        * 0.05
    )
    return _tabulated(loads, beyond)


def _under_falling_factor(ground: Distribution) -> Distribution:
    """The roof's load passes x where the ground's, p, does and the factor's root passes √(x/p)."""
    top, shares = ground.isf(1e-17), np.linspace(0, 1, 201)
    loads = np.geomspace(1e-5 * ground.isf(1e-3), top, 2000)[:, None]
    passed = ground.sf(loads).clip(1e-300)
    # Ranks beyond x, evenly spaced in a root of their logarithm.
    ranks = np.exp(-30 * shares**2)
    middles = ground.isf(passed * (ranks[1:] + ranks[:-1]) / 2).clip(1e-300)
    reached = scipy.stats.norm.sf(
        (np.sqrt(loads / middles) - roof_factor.mean_root(middles)) / roof_factor.ROOT_SD
    )
    return _tabulated(loads[:, 0], passed[:, 0] * (reached @ -np.diff(ranks)))


def _tabulated(loads: Array, beyond: Array) -> Distribution:
    sound = (beyond > 1e-300) & (beyond < 1)
    logs = np.interp(SCORES, scipy.stats.norm.isf(beyond[sound]), np.log(loads[sound]), left=-np.inf)
    return Tabulated(lowest_score=-8, highest_score=8, values=tuple(np.exp(logs)))
