"""The checks of EN 1995 and of the NDS, against published examples and sums by hand."""

import math
import re

import pytest

import timberdol as td

approx = pytest.approx


def working(job, name):
    return next(each for each in job._subject.checked() if each.name == name).working


def under(member, code="en1995", action="imposed", **load):
    """One load with no factor, so that an example's design forces can be given."""
    factors = {"gamma_q": 1} if code == "en1995" else {}
    acting = [td.Load("all", action=action, **load)]
    return td.Job(member=td.Member(**member, self_weight=False), loads=acting, code={"name": code, **factors})


def test_compression_with_bending_about_both_axes():
    """From the tests of ourocode."""
    member = {"material": "GL24h", "section": "100x300 mm", "length": "7 m", "load_sharing": True}
    w = working(
        under(member, forces={"compression": "50 kN", "moment": "100 kNm", "moment_weak": "50 kNm"}),
        "compression",
    )
    assert (w["k_c,y"], w["k_c,z"]) == approx((0.535535, 0.065466), abs=1e-6)
    # That example has k_sys on bending alone.
    axial = [0.1 * w["σ_c,0,d"] / (w[k] * w["f_c,0,d"]) for k in ("k_c,y", "k_c,z")]
    assert (w["u_6.23"] + axial[0], w["u_6.24"] + axial[1]) == approx((7.6504459, 9.6149941), rel=1e-6)


@pytest.mark.parametrize(
    ("material", "section", "span", "slenderness", "k_crit"),
    [("GL24h", "100x300 mm", "7 m", 0.814531, 0.949101), ("C24", "50x200 mm", "5 m", 1.27669, 0.60248)],
)
def test_lateral_buckling(material, section, span, slenderness, k_crit):
    member = {"material": material, "section": section, "span": span, "unbraced_length": span}
    w = working(under(member, value="1 kN/m"), "bending")
    assert (w["λ_rel,m"], w["k_crit"]) == approx((slenderness, k_crit), abs=1e-5)


@pytest.mark.parametrize(("side", "k_c"), [(100, 0.284566), (150, 0.561938)])
def test_a_column(side, k_c):
    member = {"material": "C24", "section": f"{side}x{side} mm", "length": "3 m"}
    assert working(under(member, forces={"compression": "9 kN"}), "compression")["k_c,y"] == approx(
        k_c, abs=1e-6
    )


def test_bearing():
    member = {"material": "GL24h", "section": "100x300 mm", "span": "3 m", "bearing_length": "50 mm"}
    assert working(under(member, value="20 kN/m"), "bearing").utilisation == approx(1.339286, abs=1e-6)


def test_deflection_with_shear_and_creep():
    member = td.Member(
        material="C24", section="45x195 mm", span="4 m", deflection_limit=200, self_weight=False
    )
    acting = [
        td.Load("g", action="permanent", value="0.3 kN/m"),
        td.Load("q", action="imposed", value="1.2 kN/m"),
    ]
    w = working(td.Job(member=member, loads=acting), "deflection")
    assert [w[name] / 1.03637 for name in ("w_G", "w_Q", "w_fin")] == approx(
        [3.2694, 13.0777, 20.6628], rel=2e-5
    )


def test_the_examples_of_the_nds():
    post = {"material": "SPF No. 2", "section": "4x4", "length": "7.3 ft"}
    w = working(under(post, "nds", forces={"compression": "4800 lbf"}), "compression")
    assert w.utilisation == approx(0.67671, abs=1e-5)
    beam = {"material": "DF-L SS", "section": "4x16", "span": "20 ft", "unbraced_length": "20 ft"}
    assert working(under(beam, "nds", value="1000 lbf"), "bending")["C_L"] == approx(0.875623, abs=1e-5)
    stud = td.Member(
        material="Southern Pine No. 1",
        section="2x6",
        length="9 ft",
        unbraced_length="0 ft",
        self_weight=False,
    )
    # The example takes all three loads in full.
    together = [
        {"name": "all", "permanent": 1, "favourable": 1, "needs": "wind", "factors": {"snow": 1, "wind": 1}}
    ]
    acting = [
        td.Load("D", action="permanent", forces={"compression": "560 lbf"}),
        td.Load("S", action="snow", forces={"compression": "840 lbf"}),
        td.Load("W", action="wind", forces={"moment": f"{100 * 81 / 8} lbf ft"}),
    ]
    job = td.Job(member=stud, loads=acting, code=td.DesignCode("nds", combinations=together))
    assert working(job, "compression").utilisation == approx(0.8871, abs=2e-4)


@pytest.mark.parametrize(
    ("method", "load", "strength"), [("asd", 50, 1), ("lrfd", 1.2 * 10 + 1.6 * 40, 2.54 * 0.85 * 0.8)]
)
def test_a_us_joist_in_us_units(method, load, strength):
    member = td.Member(
        material="DF-L No. 2", section="2x10", span="14 ft", spacing="16 in", self_weight=False
    )
    acting = [
        td.Load("D", action="permanent", value="10 psf"),
        td.Load("L", action="imposed", value="40 psf"),
    ]
    job = td.Job(member=member, loads=acting, code={"name": "nds", "method": method})
    stress = load * 16 / 12 * 14**2 / 8 * 12 / (1.5 * 9.25**2 / 6)
    assert job.check()["utilisation"][0] == approx(stress / (900 * 1.1 * strength))
    metric = job.changed({"member.span": "4267.2 mm", "loads.L.value": f"{40 * 47.88025898} Pa"})
    assert metric.check()["utilisation"] == approx(job.check()["utilisation"])


def test_companion_loads_keep_their_fractions_where_the_other_factors_are_whole_numbers():
    member = td.Member(
        material="DF-L No. 2",
        section="2x10",
        span="10 ft",
        self_weight=False,
        deflection_limit={"instantaneous": 240},
    )
    sizes = {"permanent": "10 plf", "imposed": "50 plf", "snow": "60 plf"}
    job = td.Job(member=member, loads=[td.Load(k, action=k, value=v) for k, v in sizes.items()], code="nds")
    load = 10 + 0.75 * (50 + 60)
    assert working(job, "bending").utilisation == approx(
        load * 150 / (1.5 * 9.25**2 / 6) / (900 * 1.1 * 1.15)
    )
    sag = 5 * load / 12 * 120**4 / (384 * 1.6e6 * 1.5 * 9.25**3 / 12)
    assert working(job, "deflection").utilisation == approx(sag / 0.5)


def test_the_worst_pattern_on_two_spans_and_loads_on_a_part():
    member = {
        "material": "C24",
        "section": "100x200 mm",
        "span": "4 m",
        "support": "two_spans",
        "bearing_length": "100 mm",
    }
    job = under(member, value="1 kN/m")
    moments = [each.working["M_y,d"] for each in job._subject.every_strength if each.name == "bending"]
    assert sorted(moments) == approx([49 / 512 * 16e6, 16e6 / 8], rel=3e-4)
    assert working(job, "bearing")["F_c,90,d"] == approx(1.25 * 4000)
    simple = {"material": "C24", "section": "100x200 mm", "span": "4 m"}
    assert working(under(simple, value="2 kN", at="1 m"), "bending")["M_y,d"] == approx(1.5e6)
    assert working(under(simple, value="1 kN/m", between=["0 m", "2 m"]), "bending")["M_y,d"] == approx(
        9 / 128 * 16e6
    )
    assert working(under(simple | {"support": "cantilever"}, value="2 kN"), "bending")["M_y,d"] == approx(8e6)


def evaluated(step, w):
    text = re.sub(r"\{([^{}]+)\}", lambda found: f"({w[found[1]]})", step.formula)
    for sign, python in {"×": "*", "−": "-", "²": "**2", "³": "**3", "√": "sqrt", "π": "pi"}.items():
        text = text.replace(sign, python)
    return eval(text, {"sqrt": math.sqrt, "pi": math.pi})


@pytest.mark.filterwarnings("ignore:the")
@pytest.mark.parametrize(
    ("code", "material"),
    [("en1995", "GL24h"), ("nds", "DF-L SS"), ({"name": "nds", "method": "lrfd"}, "Hem-Fir No. 2")],
)
def test_every_printed_formula_gives_its_printed_value(code, material):
    lengths = {"span": "3 m", "unbraced_length": "3 m", "bearing_length": "90 mm", "deflection_limit": 250}
    beam = td.Member(material=material, section="64x235 mm", load_sharing=True, **lengths)
    strut = td.Member(material=material, section="89x184 mm", length="3 m", unbraced_length="3 m")
    bent = {"moment": "1 kNm", "moment_weak": "0.2 kNm", "shear": "2 kN"}
    jobs = [
        td.Job(member=beam, code=code, loads=[td.Load("snow", action="snow", value="2 kN/m")]),
        *(
            td.Job(
                member=strut, code=code, loads=[td.Load("wind", action="wind", forces={kind: "8 kN", **bent})]
            )
            for kind in ("compression", "tension")
        ),
    ]
    every = [each for job in jobs for each in (*job._subject.every_strength, *job._subject.every_deflection)]
    assert {each.name for each in every} == {
        "bending",
        "shear",
        "bearing",
        "compression",
        "tension",
        "deflection",
    }
    for each in every:
        for step in each.working.steps.values():
            assert not step.formula or evaluated(step, each.working) == approx(step.value), step


def test_a_national_choice_a_material_and_a_whole_code_of_the_users_own(tmp_path):
    member = {"material": "C24", "section": "80x200 mm", "span": "4 m", "self_weight": False}
    snow = [td.Load("snow", action="snow", value="2 kN/m")]
    stress = 2 * 16e6 / 8 / (80 * 200**2 / 6)

    def utilisation(code, **changes):
        return td.Job(member=member | changes, loads=snow, code=code).check()["utilisation"][0]

    assert utilisation("en1995") == approx(1.5 * stress / (0.8 * 24 / 1.3))
    assert utilisation({"name": "en1995", "snow_duration": "short"}) == approx(
        1.5 * stress / (0.9 * 24 / 1.3)
    )
    assert utilisation("en1995", material={"product": "solid", "bending": 31, "shear": 4}) == approx(
        1.5 * stress / (0.8 * 31 / 1.3)
    )
    (tmp_path / "ours.toml").write_text(
        'based_on = "en1995"\nsource = "our decree"\ngamma_q = 1.6\ngamma_m = 1.2\nk_mod.1.medium = 0.75\n'
        'softwood_grades.K20 = { product = "solid", bending = 20, shear = 3, modulus = 9000 }\n'
    )
    assert utilisation(str(tmp_path / "ours.toml"), material="K20") == approx(
        1.6 * stress / (0.75 * 20 / 1.2)
    )
    assert td.DesignCode()["gamma_q"] == 1.5


def test_the_edition_of_2025_has_other_service_classes():
    code = td.DesignCode(edition=2025)
    assert (code["k_mod"]["3"]["medium"], code["k_mod"]["4"]["medium"]) == (
        0.7,
        0.65,
    ) and "one source" in code["title"]


def test_a_stated_modulus_keeps_the_codes_ratio_for_buckling():
    def utilisation(material):
        post = {"material": material, "section": "100x100 mm", "length": "3.5 m"}
        return under(post | {"material": td.Material(**material)}, forces={"compression": "20 kN"}).check()[
            "utilisation"
        ][0]

    graded = utilisation({"grade": "C24"})
    assert utilisation({"grade": "C24", "modulus": 11_000}) == approx(graded)
    assert (
        graded
        < utilisation({"product": "solid", "bending": 24, "compression": 21, "modulus": 11_000})
        < 1.02 * graded
    )


def test_the_edges_of_the_nds():
    def job(section, **member):
        return under(
            {"material": "DF-L SS", "section": section, "span": "24 ft"} | member, "nds", value="10 plf"
        )

    assert [job(each)._subject.rules.adjustment("bending") for each in ("2x10 in", "2x10")] == [1.1, 1.1]
    slender = job("2x14", unbraced_length="24 ft")
    assert slender.check()["utilisation"][0] == approx(math.sqrt((1.63 * 288 + 3 * 13.25) * 13.25) / 1.5 / 50)
    assert slender.changed({"age": "9 y"}).assess(beta_se=0.1, rng=1).utilisation > 1
    roof = [
        td.Load("Lr", action="imposed", use="roof", value="40 plf"),
        td.Load("W", action="wind", value="30 plf"),
    ]
    both = td.Job(member=job("2x14").member, loads=roof, code={"name": "nds", "method": "lrfd"})
    assert both.check()["combination"][0] == "3: 1.6 × Lr + 0.5 × W"
