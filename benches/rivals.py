"""The roof as a competent user would write it in plain NumPy and in OpenTURNS."""

import math

import numpy as np
import openturns as ot
from numpy.typing import NDArray
from scipy.special import ndtri

ZETA = math.sqrt(math.log(1 + 0.87**2))
SLOTS = 300


def damage(
    strength: NDArray[np.float64], dead: NDArray[np.float64], u: NDArray[np.float64], phi: float
) -> NDArray[np.float64]:
    member, slot = np.nonzero(u > 0.6)
    snow = 0.2 * np.exp(ZETA * ndtri(u[member, slot] ** 6) - ZETA**2 / 2)
    ratio = phi / 5 * (dead[member] + 4 * snow) / strength[member]
    return np.asarray(
        np.bincount(member, 182 / 6 * np.exp(np.minimum(-40 + 49.75 * ratio, 600)), len(u)), dtype=float
    )


def numpy_pf(lifetimes: int, phi: float = 1.15, block: int = 2000) -> float:
    rng, failed = np.random.default_rng(1), 0
    for _ in range(lifetimes // block):
        strength, dead = 3.393 * rng.weibull(6.817, block), rng.normal(1, 0.1, block)
        failed += int((damage(strength, dead, rng.random((block, SLOTS)), phi) >= 1).sum())
    return failed / lifetimes


def _event(phi: float) -> ot.ThresholdEvent:
    def margin(sample: ot.Sample) -> NDArray[np.float64]:
        x = np.asarray(sample)
        return -np.log(damage(x[:, 0], x[:, 1], x[:, 2:], phi) + 1e-300)[:, None]

    joint = ot.JointDistribution(
        [ot.WeibullMin(3.393, 6.817), ot.Normal(1, 0.1), *[ot.Uniform(0, 1)] * SLOTS]
    )
    output = ot.CompositeRandomVector(
        ot.PythonFunction(2 + SLOTS, 1, func_sample=margin), ot.RandomVector(joint)
    )
    return ot.ThresholdEvent(output, ot.Less(), 0)


def openturns_beta(method: str, lifetimes: int, phi: float) -> tuple[float, float]:
    """β and its standard error, by "monte carlo" or by "subset" sampling with `lifetimes` a level."""
    ot.RandomGenerator.SetSeed(1)
    event = _event(phi)
    run = (
        ot.SubsetSampling(event)
        if method == "subset"
        else ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    )
    run.setBlockSize(1000)
    run.setMaximumOuterSampling(lifetimes // 1000)
    if method != "subset":
        run.setMaximumCoefficientOfVariation(0)
    run.run()
    beta = -float(ndtri(run.getResult().getProbabilityEstimate()))
    return beta, run.getResult().getStandardDeviation() / ot.Normal().computePDF(beta)
