"""Independent chains of the ensemble sampler emcee, run until they agree."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from timberdol._basics import checks as check
from timberdol._basics.checks import Array
from timberdol._basics.runner import Runner

#: Chains run on until they are this good, and a fit warns if they end worse than the second pair.
AIM_R_HAT, AIM_SIZE = 1.02, 400
POOR_R_HAT, POOR_SIZE = 1.05, 100
_WALKERS_PER_DIMENSION, _ROUND, _WARM_UP_ROUNDS = 4, 100, 3


def r_hat(draws: Array) -> float:
    """Split in halves, on normal scores of the ranks. The axes are chain, step and walker."""
    half = draws.shape[1] // 2
    chains = np.concatenate([draws[:, :half], draws[:, -half:]]).reshape(2 * len(draws), -1)
    scores = scipy.stats.norm.ppf((scipy.stats.rankdata(chains).reshape(chains.shape) - 0.5) / chains.size)
    return float(np.sqrt(1 + scores.mean(axis=1).var(ddof=1) / scores.var(axis=1).mean()))


def effective_size(draws: Array) -> float:
    """From the autocorrelation of the walkers about the mean of all of them, so that one that is stuck counts."""
    walks = draws.transpose(0, 2, 1).reshape(-1, draws.shape[1]) - draws.mean()
    covariance = np.fft.irfft(abs(np.fft.rfft(walks, 2 * walks.shape[1])) ** 2).mean(axis=0)[: walks.shape[1]]
    positive = np.cumprod(covariance > 0).astype(bool)
    return float(draws.size / (2 * covariance[positive].sum() / covariance[0] - 1))


def sample(
    log_posterior: Callable[[Array], Array],
    dimensions: int,
    chains: int,
    max_steps: int,
    rng: np.random.Generator,
    runner: Runner,
) -> Array:
    """The axes are chain, step, walker and dimension. The priors are standard normal."""
    emcee, walkers = check.extra("emcee", "bayes"), _WALKERS_PER_DIMENSION * dimensions
    samplers: list[Any] = []
    for _ in range(chains):
        moves = [(emcee.moves.DEMove(), 0.6), (emcee.moves.DEMove(gamma0=0.6 / np.sqrt(dimensions)), 0.4)]
        # A whole difference of two walkers carries a third from one mode to another.
        moves.append((emcee.moves.DEMove(gamma0=1.0), 0.2))
        sampler = emcee.EnsembleSampler(walkers, dimensions, log_posterior, moves=moves, vectorize=True)
        sampler.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        samplers.append(sampler)
    states = [0.7 * rng.standard_normal((walkers, dimensions)) for _ in samplers]
    for done in range(_ROUND, max_steps + _ROUND, _ROUND):
        for k, sampler in enumerate(samplers):
            states[k] = sampler.run_mcmc(states[k], _ROUND, skip_initial_state_check=True)
            if done < _WARM_UP_ROUNDS * _ROUND:
                # During the warm-up, walkers that lag far behind start again beside others of their own chain.
                points, logs = sampler.get_chain()[-1], sampler.get_log_prob()[-1]
                behind = logs < np.median(logs) - 2 * dimensions
                points[behind] = rng.choice(points[~behind], behind.sum()) + 1e-3 * rng.standard_normal(
                    (behind.sum(), dimensions)
                )
                states[k] = points
        runner.progress(done, max_steps)
        warm_up = min(max(_WARM_UP_ROUNDS * _ROUND, done // 3), done // 2)
        draws = np.array([each.get_chain(discard=warm_up, thin=max(done // 200, 1)) for each in samplers])
        axes = np.moveaxis(draws, -1, 0)
        if done >= 2 * _WARM_UP_ROUNDS * _ROUND and all(
            r_hat(x) < AIM_R_HAT and effective_size(x) > AIM_SIZE for x in axes
        ):
            break
    return draws
