"""A made-up twin of each real file in test_real_files.py, with the same layout and the same faults."""

import gzip

import numpy as np
import pandas as pd
import pytest
import stations
from scipy import stats
from test_snow_records import fixed_width, long_csv

import timberdol as td
from timberdol.data import read_column, read_creep_tests, read_snow

KPA = 0.00980665
PEAKS = {2001 + k: pytest.approx(peak * KPA) for k, peak in enumerate(stations.PEAKS)}


@pytest.fixture
def days():
    return stations.station().assign(flag="")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "twin"


def test_fixed_width_with_false_zeros_in_its_last_years(days, path):
    days.loc["2006-08-01":, "water"] = 0
    path.write_text(fixed_width(days))
    record = read_snow(path)
    assert record.annual_maxima() == {winter: PEAKS[winter] for winter in range(2001, 2007)}
    assert all(record.unusable[winter].startswith("zero-filled") for winter in (2007, 2008))


def test_gzipped_long_csv_that_opens_with_a_stuck_summer(days, path):
    days.loc[:"2000-10-31", "water"] = 1206.2
    path.write_bytes(gzip.compress(long_csv(days).encode()))
    record = read_snow(path)
    assert record.annual_maxima() == PEAKS
    assert [(row["first"], row["last"]) for row in record.set_aside.rows] == [("2000-08-01", "2000-10-31")]


def test_snotel_in_inches_with_a_partial_first_and_last_winter(days, path):
    table = pd.DataFrame(
        {"Snow Water Equivalent (in)": days.water / 25.4, "Precipitation Accumulation (in)": 3.0}
    )
    path.write_text("# Made Up (1)\n#\n" + table["2001-02-01":"2008-01-20"].to_csv(index_label="Date"))
    assert read_snow(path).annual_maxima() == {winter: PEAKS[winter] for winter in range(2002, 2008)}


def test_a_monthly_summary_is_refused(path):
    names = ",Snow Depth (in) Start of Month Values,Snow Water Equivalent (in) Start of Month Values"
    path.write_text(
        f"# Made up\nWater Year,Jan,Jan,Feb,Feb\n{names * 2}\n1983,,15.0,,27.0\n1984,40,12.0,60,20.5\n"
    )
    with pytest.raises(ValueError, match="not a daily record"):
        read_snow(path)


def test_swiss_depths_need_a_density(days, path):
    table = {
        "station": 1,
        "termin": days.index.strftime("%Y%m%d000000"),
        "hns000d0": 3,
        "hto000d0": days.depth / 10,
    }
    pd.DataFrame(table).to_csv(path, sep=";", index=False)
    for options in {}, {"column": "hto000d0", "unit": "cm"}:
        with pytest.raises(ValueError, match="give density"):
            read_snow(path, **options)
    with pytest.raises(ValueError, match="new snow"):
        read_snow(path, "hns000d0", unit="cm", density=250)
    assert read_snow(path, density=250).annual_maxima() == PEAKS


def test_strengths_as_r_writes_them(path):
    values = 63 * np.random.default_rng(1).weibull(4.6, 500)
    path.write_text(
        '"name","MOR","knot"\n' + "".join(f'"1.{k}",{value},NA\n' for k, value in enumerate(values))
    )
    shape, _, scale = stats.weibull_min.fit(values, floc=0)
    fitted = td.fit.distribution(read_column(path, "MOR"), "weibull")
    assert fitted.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.parametrize(("model", "fits"), [("gerhards", False), ("barrett_foschi", True)])
def test_survivors_that_were_ramped_to_failure_after_8760_hours(path, model, fits):
    strengths, matched = np.random.default_rng(1).lognormal(8.77, 0.4, (2, 3000))
    law = td.damage.BarrettFoschiRegression(a=0.221, b=-7, c=-0.063, threshold=0.5, time_unit="h")
    held = law.time_to_failure(np.minimum(4500 / strengths, 1), time_unit="h") + 4500 / 388_440
    hours = np.where(
        strengths < 4500, strengths / 388_440, np.where(held < 8760, held, 8760 + strengths / 388_440)
    )
    np.savetxt(path, hours, "%.7g")
    tests = read_creep_tests(path, time_unit="h", ramp_rate=388_440, stress=4500, end="1 y")
    assert np.array_equal(tests.survived, hours > 8760)
    assert ("fits badly" not in repr(td.fit.damage_model(tests, model, strengths=matched))) == fits
