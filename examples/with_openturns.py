"""Creep rupture in OpenTURNS: its FORM and importance sampling on our limit-state function and on our demand."""

import numpy as np
import openturns as ot

import timberdol as td


def beta(variables, margin):
    """β and its standard error, by sampling around the design point."""
    joint = ot.JointDistribution([ot.Distribution(ot.SciPyDistribution(each)) for each in variables])
    function = ot.PythonFunction(len(variables), 1, func_sample=lambda x: margin(np.array(x))[:, None])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([each.median() for each in variables])
    form = ot.FORM(solver, event)
    form.run()
    sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
    sampling.setBlockSize(500)
    sampling.setMaximumOuterSampling(8)
    sampling.setMaximumCoefficientOfVariation(0)
    sampling.run()
    index = -ot.DistFunc.qNormal(sampling.getResult().getProbabilityEstimate())
    return index, sampling.getResult().getStandardDeviation() / ot.Normal().computePDF(index)


ot.RandomGenerator.SetSeed(1)
roof = td.presets.glulam_roof()
g = td.embed.limit_state_function(roof, phi=1.15)
by_function = beta(list(g.variables.values()), g)
by_demand = beta(
    [roof.strength.to_scipy(), td.embed.demand(roof, phi=1.15, rng=1)], lambda x: x[:, 0] - x[:, 1]
)

print(
    "OpenTURNS: {:.3f} ± {:.3f} on the function, {:.3f} ± {:.3f} on the demand".format(
        *by_function, *by_demand
    )
)
print("timberdol:", td.reliability(roof, phi=1.15, rng=1))
