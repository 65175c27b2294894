"""Publishers' layouts, sensors that disagree, and winters that must not be dropped. The data are made up."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import stations

import timberdol as td
from timberdol.data import read_snow

KPA = 0.00980665
YEAR = pd.date_range("2000-08-01", "2001-07-31")
PACK = np.interp(np.arange(365), [0, 80, 240, 300, 364], [0, 0, 500, 0, 0]).round()


def maxima(record):
    return [load / KPA for load in record.annual_maxima().values()]


def k_mod(record):
    snow, roof = td.fit.snow_process(record), td.presets.glulam_roof(design="lrfd")
    loads = [roof.loads[0], replace(roof.loads[1], process=snow.process, nominal=snow.nominal)]
    return td.calibrate(replace(roof, loads=loads), 3.2, rng=1).factor


@pytest.mark.parametrize("name", stations.LAYOUTS)
def test_each_publishers_file_runs_through_to_the_same_k_mod(name, tmp_path):
    record = read_snow(stations.write(name, tmp_path), density=stations.LAYOUTS[name][1])
    # Water on three days a week misses a peak by at most a day's change.
    assert maxima(record) == pytest.approx(stations.PEAKS, rel=0.025 if name == "dwd" else 1e-9)
    assert np.datetime64("2003-01-05") not in record.dates
    clean = read_snow(stations.station().water, unit="mm water")
    # A missed peak looks flatter, and so longer, which errs on the safe side.
    assert -(0.01 if name == "dwd" else 0.002) < k_mod(record) - k_mod(clean) < 0.002


def both(water, depth):
    return read_snow({"date": YEAR, "swe (mm)": water, "depth (cm)": depth})


@pytest.mark.parametrize("fault", ["grass", "dead", "spikes", "plateau", "dropout"])
def test_a_faulty_depth_sensor_does_not_overrule_a_sound_pillow(fault):
    depth = np.where(PACK > 0, PACK * 0.3 + 1, 0).round()
    place, value = {
        "grass": (YEAR.month.isin([6, 7, 8, 9]), 10),
        "dead": (slice(None), 0),
        "spikes": (slice(None, None, 9), 700),
        "plateau": (slice(40, 79), 480),
        "dropout": (slice(230, 245), 0),
    }[fault]
    depth[place] = value
    record = both(PACK, depth)
    assert record.winters[2001] / KPA == pytest.approx(PACK)


def test_minus_one_is_bare_only_where_it_fills_the_summer():
    depth = np.where(YEAR.month.isin([1, 2]), 20, -1)
    for options in {}, {"missing_is_bare": True}:
        assert maxima(
            read_snow({"date": YEAR, "depth (cm)": depth}, density=200, **options)
        ) == pytest.approx([40])
    unobserved = np.where(YEAR.month == 1, -1, np.where(YEAR.month == 2, 20, 0))
    assert (
        read_snow({"date": YEAR, "depth (cm)": unobserved}, density=200).unusable[2001].startswith("partial")
    )


@pytest.mark.parametrize("missing_is_bare", [False, True])
def test_water_on_three_days_a_week(missing_is_bare):
    depth = np.interp(np.arange(365), [0, 140, 190, 225, 364], [0, 0, 60, 0, 0]).round()
    measured = YEAR.day_of_week.isin([0, 2, 4])
    water = np.where((depth >= 5) & measured, depth * 2.5, -999)
    dwd = {"STATIONS_ID": [1] * 365, "MESS_DATUM": YEAR.strftime("%Y%m%d"), "SH_TAG": depth, "WASH_6": water}
    for table in dwd, {"date": YEAR[measured], "swe": 2.5 * depth[measured]}:
        record = read_snow(table, unit="mm water", missing_is_bare=missing_is_bare)
        assert maxima(record) == pytest.approx([150], abs=3)
        assert record.winters[2001].sum() / KPA == pytest.approx(2.5 * depth.sum(), rel=0.02)


def test_a_winter_too_thin_to_measure_is_kept_only_among_measured_ones():
    days = stations.station()
    thin = (days.index > "2002-08-01") & (days.index < "2003-08-01")
    days.loc[thin, "depth"], days.loc[thin, "water"] = days.depth[thin] / 8, np.nan
    table = days.rename(columns={"water": "swe (mm)", "depth": "depth (mm)"})
    assert read_snow(table).annual_maxima()[2003] < 20 * KPA
    table.loc["2001-08-01":"2004-07-31", "swe (mm)"] = np.nan
    assert set(read_snow(table).unusable) == {2002, 2003, 2004}


def test_dropping_the_heaviest_winter_is_warned_of():
    water = stations.station().water.drop(pd.date_range("2005-02-10", "2005-02-28"))
    with pytest.warns(UserWarning, match=r"too low.*keep_winters=\[2005\]"):
        assert "2005 is dropped" in repr(read_snow(water, unit="mm water"))


def test_too_few_winters_are_explained():
    days = stations.station()
    record = read_snow(days.water[(days.index < "2003-08-01") | (days.index.month != 1)], unit="mm water")
    for fit in lambda: td.fit.snow_process(record), lambda: td.fit.annual_maximum(record.annual_maxima()):
        with pytest.raises(ValueError, match=r"3 usable winters.*5 as partial \(in 2004, 7\d% of the days"):
            fit()


def test_a_common_name_does_not_fix_a_unit_and_a_scaled_unit_counts():
    days = stations.station()
    for name, values, options in (
        ("surface_snow_thickness", days.depth / 1000, {"unit": "m", "density": 250}),
        ("Snow on ground", days.depth / 25.4, {"unit": "in", "density": 250}),
        ("SWE 1/10 mm", days.water * 10, {}),
    ):
        assert maxima(read_snow(values.rename(name), **options)) == pytest.approx(stations.PEAKS)
    for name in "Snowfall (cm)", "SWE_obs (mm)":
        with pytest.raises(ValueError, match=r"new snow|leave out density"):
            read_snow(days.depth.rename(name), density=250)


def test_working_days_alone_and_the_wrong_hemisphere():
    water = stations.station().water
    assert maxima(read_snow(water[water.index.day_of_week < 5], unit="mm water")) == pytest.approx(
        stations.PEAKS, rel=0.04
    )
    with pytest.raises(ValueError, match="give first_month=2"):
        read_snow(water.shift(182, "D"), unit="mm water")


@pytest.mark.parametrize("fault", ["dead", "stuck", "blank"])
def test_a_winter_whose_sensor_fails_before_the_peak_is_dropped(fault):
    days = 2 * stations.station()[["water", "depth"]].set_axis(["swe (mm)", "depth (mm)"], axis=1)
    late = slice("2005-01-05", "2005-07-31")
    if fault == "blank":
        table = days[["swe (mm)"]].replace(0, np.nan)
        table.loc["2004-12-12":"2005-07-31"] = np.nan
    else:
        days.loc[late, "swe (mm)"] = 0 if fault == "dead" else np.minimum(days["swe (mm)"][late], 150)
        table = days[["swe (mm)"]] if fault == "dead" else days
    assert list(read_snow(table).unusable) == [2005]


def test_snowless_winters_are_kept_where_only_snow_is_listed():
    water = 2 * stations.station().water
    water["2002-08-01":"2003-07-31"] = 0
    assert read_snow(water[water > 0], unit="mm water", missing_is_bare=True).annual_maxima()[2003] == 0
