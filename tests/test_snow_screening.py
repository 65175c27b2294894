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
