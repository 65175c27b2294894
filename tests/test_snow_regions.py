"""Depth for water, the GEV and its tail, targeted loads, and many stations."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import stations
from scipy import stats

import timberdol as td
from timberdol import fit, studies

PSF, KPA_PER_MM = 0.04788, 0.00980665
MADISON = td.GEV(loc=0.2976, scale=0.1707, shape=0.1538)


def depths(*winter):
    days = np.arange("2000-08-01", "2001-08-01", dtype="datetime64[D]")
    return {"date": days, "depth": np.pad(winter, (150, len(days) - 150 - len(winter))).astype(float)}


def by_layers(table):
    return td.data.read_snow(table, "depth", unit="cm", density="layers")


def test_layers_meet_the_independent_values():
    found = by_layers(depths(20, 18, 35, 33, 30, 15)).winters[2001][150:157] / KPA_PER_MM
    assert found == pytest.approx([22.740, 22.740, 44.502, 47.878, 47.878, 29.449, 0], abs=1e-3)


@pytest.mark.parametrize("fault", [np.nan, 0.0, -99.0])
def test_a_gap_or_a_false_zero_does_not_empty_the_pack(fault):
    clean = depths(*np.linspace(10, 120, 60), *np.linspace(120, 0, 40))
    faulty = clean | {"depth": np.where(np.arange(365) == 200, fault, clean["depth"])}
    assert by_layers(faulty).winters[2001] == pytest.approx(by_layers(clean).winters[2001], rel=1e-6)


def test_one_density_names_the_better_route():
    with pytest.warns(UserWarning, match="density='layers'"):
        td.data.read_snow(depths(20, 18), "depth", unit="cm", density=300)


def test_the_weissfluhjoch_series(real_data):
    path = real_data / "data_weissfluhjoch.txt"
    record = td.data.read_snow(path, "hs_obs", unit="cm", density="layers")
    assert record.load / KPA_PER_MM == pytest.approx(pd.read_csv(path)["swe_ref"].to_numpy(), abs=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_depth_gives_the_factor_and_the_load_of_water(real_data):
    rows = []
    for path in sorted((real_data / "snotel").iterdir()):
        records = td.data.read_snow(path, "wteq_cm"), td.data.read_snow(path, "snwd_cm", density="layers")
        shared = records[0].winters.keys() & records[1].winters.keys() & set(range(2009, 2025))
        snows = [
            fit.snow_process(replace(each, winters={k: each.winters[k] for k in sorted(shared)}))
            for each in records
        ]
        water, depth = (td.calibrate(studies.station_roof(each), 3.2, rng=1).factor for each in snows)
        rows.append((depth - water, snows[1].nominal / snows[0].nominal))
    excess, ratio = np.mean(rows, axis=0)
    assert -0.012 < excess <= 0 and ratio == pytest.approx(1, abs=0.05)


def test_depth_fills_the_winters_without_water():
    days = np.arange("2000-08-01", "2010-08-01", dtype="datetime64[D]")
    depth = 100 * np.cos(2 * np.pi * (np.arange(len(days)) - 190) / 365.25).clip(0.2) - 20
    water = np.where(days < np.datetime64("2006-08-01"), 0.3 * depth, np.nan)
    record = td.data.read_snow({"date": days, "wteq_cm": water, "snwd_cm": depth}, density="layers")
    maxima = record.annual_maxima()
    assert list(maxima) == list(range(2001, 2011)) and record.comparison["winter"].tolist() == list(
        range(2001, 2007)
    )
    assert maxima[2003] == pytest.approx(240 * KPA_PER_MM, rel=1e-3)
    assert maxima[2009] == pytest.approx(record.comparison["from_depth"][2], rel=0.02)
    assert "4 more come from the depth" in str(record)


@pytest.mark.parametrize("shape", [-0.4, -1e-6, 0, 5e-5, 0.01, 0.3])
def test_the_gev_against_scipy(shape, tmp_path):
    ours, theirs = td.GEV(loc=1, scale=0.4, shape=shape), stats.genextreme(-shape, 1, 0.4)
    tails = np.array([1e-15, 1e-6, 0.3])
    assert np.allclose([ours.isf(tails), ours.ppf(tails)], [theirs.isf(tails), theirs.ppf(tails)], rtol=1e-11)
    assert ours.sf(ours.isf(tails)) == pytest.approx(tails, rel=1e-8)
    scores = np.linspace(-8, 14, 4401)
    values, weights = theirs.isf(stats.norm.sf(scores)), stats.norm.pdf(scores)
    assert ours.mean == pytest.approx(np.average(values, weights=weights), rel=1e-7)
    assert ours.sd**2 == pytest.approx(np.average((values - ours.mean) ** 2, weights=weights), rel=1e-7)
    assert td.GEV(mean=ours.mean, sd=ours.sd, shape=shape).loc == pytest.approx(1)
    assert td.loads.Constant(ours.to_scipy()).value == ours
    snow = td.Load("snow", td.loads.BernoulliPulses(annual_max=ours, pulses_per_year=3))
    td.save(roof := td.Scenario.as_built(strength=1.9, loads=[snow]), tmp_path / "roof.toml")
    assert td.form(td.load_scenario(tmp_path / "roof.toml")).pf == pytest.approx(
        1 - ours.cdf(1.9) ** 50, rel=1e-5
    )
    assert roof.loads[0].process.annual_max == ours


def test_a_gev_fit_is_steady_on_few_winters_and_right_on_many():
    draw = MADISON.to_scipy().rvs
    shapes = [
        fit.annual_maximum(draw(20, random_state=k).clip(0), "gev").parameters["shape"] for k in range(15)
    ]
    assert min(shapes) > -0.15 and max(shapes) < 0.45
    many = fit.distribution(stats.genextreme(-0.3, 5).rvs(3000, random_state=1), "gev")
    assert abs(many.parameters["shape"] - 0.3) < 4 * many.standard_errors["shape"] < 0.1
    light = np.append(np.linspace(0.5, 1, 27), [0, 0, 0])
    bounded = fit.annual_maximum(light, "gev", shape_bounds=(0, 0.25))
    assert bounded.parameters["shape"] == pytest.approx(0, abs=1e-6) and bounded.distribution.ppf(0.09) == 0
    assert len(bounded.draws(5, rng=1)) == 5


def test_the_tail_test_keeps_its_level_and_sees_a_heavy_tail():
    from timberdol.fit._tails import tail_p_value

    rng = np.random.default_rng(1)
    true, heavy = (
        np.mean(
            [
                tail_p_value("gumbel", np.sort(stats.genextreme(-shape, 5).rvs(40, random_state=rng))) < 0.05
                for _ in range(200)
            ]
        )
        for shape in (0, 0.4)
    )
    assert abs(true - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 200) and heavy > 0.6
    found = fit.annual_maximum(td.Lognormal(mean=1, cov=0.6).ppf(np.arange(1, 41) / 41))
    assert "1,000-year load" in str(found) and found.tails["load_50"][0] == pytest.approx(
        found.characteristic_value
    )


def test_a_trend_is_found_and_handed_over():
    years = np.arange(1900, 2021)
    steady = td.Gumbel(mean=1, cov=0.25).to_scipy().rvs(len(years), random_state=1)
    found = fit.trend(dict(zip(years, steady * (1 - 0.01 * (years - 2020)), strict=True)))
    assert found.supported and abs(found.rate + 0.01) < 3 * found.rate_se < 0.006
    assert found.schedule(30, age=20).points == pytest.approx(
        {"0 y": 1 - 20 * found.rate, "50 y": 1 + 30 * found.rate}
    )
    assert min(found.schedule(500).points.values()) == pytest.approx(0)
    assert not fit.trend(dict(zip(years, steady, strict=True))).supported


@pytest.mark.parametrize(
    ("snowless", "loc", "scale", "shape", "tabled"),
    [
        (0, 0.2976, 0.1707, 0.1538, (43, 59, 71, 85)),
        (0, 0.4073, 0.2307, 0.0666, (44, 56, 64, 73)),
        (0.0645, 0.2341, 0.1143, 0.2100, (36, 52, 63, 79)),
        (0.1067, 0.3509, 0.1857, 0.1368, (44, 59, 69, 83)),
        (0, 0.2000, 0.0938, 0.2464, (35, 54, 68, 86)),
        (0, 0.2195, 0.0942, 0.1656, (26, 36, 42, 49)),
        (0, 0.5177, 0.3053, 0.0579, (56, 72, 82, 94)),
        (0.3750, 0.1394, 0.0990, 0.2500, (32, 49, 63, 81)),
        (0.0250, 0.1786, 0.1108, 0.2500, (40, 63, 80, 105)),
        (0, 0.9698, 0.4272, 0, (73, 91, 100, 111)),
        (0, 1.4812, 0.6640, 0, (117, 143, 159, 174)),
        (0, 3.3839, 1.6208, 0.0149, (297, 366, 404, 448)),
    ],
)
def test_the_targeted_loads_of_twelve_sites(snowless, loc, scale, shape, tabled):
    ground = td.GEV(loc=loc, scale=scale, shape=shape)
    found = [
        studies.targeted_snow_load(ground, beta, snowless=snowless).ground_load / PSF
        for beta in (2.5, 3, 3.25, 3.5)
    ]
    assert found == pytest.approx(tabled, abs=1.5, rel=0.025)


def test_the_falling_roof_factor_against_sampling():
    rng = np.random.default_rng(1)
    ground = MADISON.ppf(rng.random(10**6)).clip(1e-9)
    root = (
        0.986503781 - 0.119213322 * np.log(np.minimum(ground / PSF, 50)) + rng.normal(0, 0.186450187, 10**6)
    )
    roof = fit.ground_to_roof(MADISON, "asce7-22")
    for chance in (0.5, 0.02, 0.001):
        assert np.mean(ground * root.clip(0, 1) ** 2 > roof.isf(chance)) == pytest.approx(
            chance, abs=4 * np.sqrt(chance / 1e6)
        )


def test_wood_is_steel_without_damage_and_worse_with_it():
    winters = td.loads.ResampledWinters(winters=[[0.5, 1, 0.5]], step="10 d")
    options = {
        "strength": td.Normal(mean=1.049, cov=0.09),
        "damage": td.presets.gerhards_select_structural(),
        "winters": winters,
    }
    sound, worn = (
        studies.targeted_snow_load(
            MADISON, 3, "wood", phi=0.9, time_effect=1, limit_state=state, rng=1, **options
        )
        for state in ("overload", "either")
    )
    assert sound.ground_load == pytest.approx(sound.steel_ground_load, rel=0.015)
    assert worn.time_effect == pytest.approx(options["damage"].stress_ratio("10 d"), abs=0.015)


@pytest.fixture
def region(tmp_path):
    stations.write("snotel", tmp_path).rename(tmp_path / "good.txt")
    (tmp_path / "bad.csv").write_text("not,a\nsnow,record\n")
    (tmp_path / "stations.csv").write_text(
        "File;Name;Lat;Lon;Elevation (ft)\ngood.txt;=Pass;46,5;9,25;1000\nlost.csv;Lost;;;\n"
    )
    return tmp_path


def test_a_region(region, tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    found = studies.stations(region, least_winters=5, rng=1, checkpoint=out / "kept")
    good, lost, bad = found.rows
    snow = fit.snow_process(td.data.read_snow(region / "good.txt", density="layers"))
    assert good["factor"] == pytest.approx(
        td.calibrate(studies.station_roof(snow), 3.2, rng=1).factor, abs=0.002
    )
    assert (good["load_50"], good["elevation"], good["left_out"]) == (snow.nominal, 304.8, None)
    assert "lost.csv" in lost["left_out"] and bad["left_out"] and bad["factor"] is None
    assert studies.stations(region, least_winters=5, checkpoint=out / "kept") == found
    found.to_geojson(out / "map.geojson")
    points = [each["geometry"] for each in json.loads((out / "map.geojson").read_text())["features"]]
    assert points == [{"type": "Point", "coordinates": [9.25, 46.5]}, None, None]
    (region / "good.txt").write_text("changed")
    with pytest.raises(ValueError, match="other cases"):
        studies.stations(region, least_winters=5, checkpoint=out / "kept")


@pytest.mark.hangs_under_wine
def test_a_region_on_dask(region):
    distributed = pytest.importorskip("dask.distributed")
    with distributed.Client(processes=False, dashboard_address=None) as client:
        assert (
            studies.stations(region, least_winters=5, rng=1, executor=client)["factor"][0]
            == studies.stations(region, least_winters=5, rng=1)["factor"][0]
        )


def test_a_column_that_may_be_water_is_not_taken_for_depth(tmp_path):
    stations.station()["water"].rename("snow (mm)").rename_axis("date").to_csv(tmp_path / "a.csv")
    with pytest.raises(ValueError, match="may be a depth of snow"):
        studies.station(tmp_path / "a.csv")


def test_a_list_in_an_old_code_page_warns_of_its_names(tmp_path):
    (tmp_path / "stations.csv").write_bytes("file,name,lat\nnone.csv,Хибины,67.7\n".encode("cp1251"))
    with pytest.warns(UserWarning, match="save it as UTF-8"):
        assert td.studies.stations(tmp_path, rng=1)["latitude"].tolist() == [67.7]
