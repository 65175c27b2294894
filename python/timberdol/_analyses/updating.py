"""A strength, updated by tests on a few members."""

import math

import numpy as np
from numpy.typing import ArrayLike

from timberdol._basics import checks as check
from timberdol._basics import normal
from timberdol._model.distributions import Lognormal, Tabulated

#: Student's tails are so heavy that the table ends at a probability of 1e-9, and goes on as a lognormal does.
_SCORES = np.linspace(0, 6, 193)


def updated_strength(prior: Lognormal, tests: ArrayLike, *, prior_tests: float = 10) -> Tabulated:
    """Update a strength with the results of short-term tests on a few like members. Needs SciPy.

    Parameters
    ----------
    prior : Lognormal
        The strength as it was believed before the tests, such as that of a strength class.
    tests : array_like
        The measured strengths, in the same unit.
    prior_tests : float, default 10
        The number of tests that the prior is worth. The JCSS model code gives 10 for its own values.

    Returns
    -------
    Tabulated
        The predictive distribution of the strength of one more member. Give it as a scenario's `strength`.

    Notes
    -----
    The mean and the spread of the logarithm of the strength are both uncertain, and have the conjugate prior of
    the JCSS Probabilistic Model Code, part 3. The result follows Student's distribution in the logarithm. Its
    lower tail is heavier than that of a lognormal, so a few tests can lower β even where they raise the mean.

    Examples
    --------
    >>> strength = td.assess.updated_strength(td.Lognormal(mean=37, cov=0.25), [28, 33, 36, 41, 47])
    >>> round(strength.ppf(0.05), 1)
    24.0
    """
    student = check.extra("scipy.stats", "fit").t
    check.instance("prior", prior, Lognormal, "a Lognormal")
    logs = np.log(check.array("tests", tests, 1e-300)).ravel()
    if (worth := check.number("prior_tests", prior_tests)) < 2:
        raise ValueError(f"prior_tests must be 2 or more, got {prior_tests}")
    if logs.size and abs(logs.mean() - prior.mu) > math.log(5):
        raise ValueError(
            f"tests must be in the unit of the prior, whose mean is {prior.mean:.4g}, got {check.brief(tests)}"
        )
    count = worth + logs.size
    mean = (worth * prior.mu + logs.sum()) / count
    squares = (worth - 1) * prior.sigma**2 + worth * (prior.mu - mean) ** 2 + np.sum((logs - mean) ** 2)
    upper = student.isf(normal.tails(_SCORES), count - 1) * math.sqrt(squares / (count - 1) * (1 + 1 / count))
    values = np.exp((mean + np.concatenate([-upper[:0:-1], upper])).clip(mean - 100, mean + 100))
    return Tabulated(lowest_score=-_SCORES[-1], highest_score=_SCORES[-1], values=tuple(values))
