"""Prints the form of the vector code, and then results that each of its kernels has a part in, to the last bit."""

from dataclasses import replace

import timberdol as td
from timberdol import _core, presets

ROOF = presets.glulam_roof()
RAMPS = presets.danish_snow(shape="triangular")
FORMULA = td.damage.Formula("exp(40*sigma - 33) * sigma**1.5 / (1 - alpha/2)", time_unit="d")
GAMMA = td.damage.GammaProcess(
    scale=0.283, rate=6.94e-4, threshold_stress=640, powers=[0.03], ramp_rate=388_440, stress_unit="psi"
)
SCENARIOS = {
    "Gerhards": ROOF,
    "Foschi and Yao": presets.hemlock_floor(),
    "gusts": replace(presets.danish_wind(), period="1 y"),
    "Nielsen": replace(RAMPS, damage=td.damage.Nielsen(b=0.25, time_constant="30 d"), period="2 y"),
    "formula": replace(RAMPS, damage=FORMULA, period="2 y"),
    "gamma process": replace(
        ROOF, damage=GAMMA, strength=None, nominal_strength=3000, stress_unit="psi", period="5 y"
    ),
}

if __name__ == "__main__":
    print(_core.vector_form)
    print("screen", td.simulate(ROOF, 1.15, lifetimes=100_000, rng=1).failures)
    for name, scenario in SCENARIOS.items():
        print(name, td.reliability(scenario, 0.8, beta_se=0.05, rng=1).pf.hex())
