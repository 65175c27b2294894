from dataclasses import replace

import pytest

import timberdol as td
from timberdol import loads

RAFTER = td.Beam(strength="C24", width="45 mm", depth="195 mm", span="4.2 m", spacing="600 mm")
SNOW = loads.BernoulliPulses(annual_max=td.Gumbel(mean=0.6, cov=0.4), pulses_per_year=6)
LOADS = [td.Load("dead", loads.Constant(td.Normal(mean=0.5, cov=0.1))), td.Load("snow", SNOW, weight=0.8)]
#: In N and mm.
MODULUS, AREA, LINE = 45 * 195**2 / 6, 45 * 195, 0.6


@pytest.mark.parametrize(
    ("support", "moment", "force"),
    [("simple", 1 / 8, 0.5), ("cantilever", 0.5, 1), ("two_spans", 1 / 8, 0.625)],
)
def test_stresses_by_hand(support, moment, force):
    beam = replace(RAFTER, support=support)
    assert beam.unit_stress() == pytest.approx(moment * LINE * 4200**2 / MODULUS)
    assert beam.unit_stress("shear") == pytest.approx(1.5 * force * LINE * 4200 / (0.67 * AREA))


def test_a_pitch_by_the_load_normal_to_the_sloping_length():
    steep = replace(RAFTER, pitch=60)
    for direction, across in ("plan", 0.25), ("slope", 0.5), ("normal", 1):
        assert steep.unit_stress("bending", direction) == pytest.approx(across * LINE * 8400**2 / 8 / MODULUS)
        assert steep.unit_stress("shear", direction) == pytest.approx(
            1.5 * across * LINE * 4200 / (0.67 * AREA)
        )
    weights = [load.weight for load in steep.scenario(loads=LOADS).loads]
    assert weights == pytest.approx([2 * RAFTER.unit_stress(), 0.8 * RAFTER.unit_stress()])


def test_us_units():
    joist = td.Beam(
        strength=td.Lognormal(mean=5000, cov=0.3),
        width="1.5 in",
        depth="9.25 in",
        span="13 ft 6 in",
        spacing="16 in",
        stress_unit="psi",
        load_unit="psf",
    )
    assert joist.unit_stress() == pytest.approx(16 / 144 * 162**2 / 8 / (1.5 * 9.25**2 / 6))
    assert joist.scenario(loads=LOADS).strength == joist.strength


def test_a_class_has_its_size_factor_and_scatter():
    for name, depth, fifth, cov in (
        ("C24", 195, 24, 0.25),
        ("c24", 100, 24 * 1.08447, 0.25),
        ("GL28h", 400, 28 * 1.04138, 0.15),
    ):
        strength = replace(RAFTER, strength=name, depth=f"{depth} mm").distribution
        assert (strength.ppf(0.05), strength.cov) == pytest.approx((fifth, cov), rel=1e-5)
    assert replace(RAFTER, mode="shear").distribution.ppf(0.05) == pytest.approx(4)
    assert "4.639 MPa in bending" in str(RAFTER) and "Not checked: buckling" in str(RAFTER)


def test_the_utilisation_by_hand():
    rows = RAFTER.utilisation(LOADS).rows
    design = 1.35 * 0.5 + 1.5 * 0.8 * SNOW.annual_max.ppf(0.98)
    assert rows[0]["utilisation"] == pytest.approx(design * RAFTER.unit_stress() / (0.8 * 24 / 1.3), rel=2e-3)
    governing = RAFTER.utilisation(LOADS, characteristic={"snow": 0.1}, service_class=3).rows[0]
    assert governing["utilisation"] == pytest.approx(1.35 * 0.5 * RAFTER.unit_stress() / (0.5 * 24 / 1.3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 45}, "width.*unit.*45"),
        ({"span": "4200 m"}, "span.*4200 m"),
        ({"depth": "-195 mm"}, "depth"),
        ({"strength": "C25"}, "strength.*C25"),
        ({"strength": td.Lognormal(mean=5000, cov=0.3)}, "give stress_unit"),
        ({"pitch": 90}, "pitch.*90"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        replace(RAFTER, **change)
