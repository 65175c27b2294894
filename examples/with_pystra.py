"""Creep rupture in Pystra: its importance sampling on our limit-state function and on our demand."""

import numpy as np
import pystra
from scipy import stats

import timberdol as td


def beta(variables, margin):
    """β and its standard error, by sampling around the design point."""
    model = pystra.StochasticModel()
    for name, distribution in variables.items():
        model.addVariable(pystra.ScipyDist(name, distribution))
    options = pystra.AnalysisOptions()
    options.setPrintOutput(False)
    options.setSamples(2000)
    options.target_cov = 0
    sampling = pystra.ImportanceSampling(options, pystra.LimitState(margin), model)
    sampling.run()
    index = float(sampling.getBeta())
    return index, sampling.cov_q_bar[-1] * sampling.getFailure() / stats.norm.pdf(index)


np.random.seed(1)  # noqa: NPY002 (Pystra draws from the global generator)
roof = td.presets.glulam_roof()
g = td.embed.limit_state_function(roof, phi=1.15)
by_function = beta(g.variables, lambda **values: g(**values))

variables = {"strength": roof.strength.to_scipy(), "demand": td.embed.demand(roof, phi=1.15, rng=1)}
by_demand = beta(variables, lambda strength, demand: strength - demand)

print(
    "Pystra: {:.3f} ± {:.3f} on the function, {:.3f} ± {:.3f} on the demand".format(*by_function, *by_demand)
)
print("timberdol:", td.reliability(roof, phi=1.15, rng=1))
