"""What is known to be true of public data files, where they lie beside the checkout. test_twins.py always runs."""

from pathlib import Path

import numpy as np
import pytest

import timberdol as td
from timberdol.data import read_column, read_creep_tests, read_snow


def largest(record):
    return str(record.dates[record.load.argmax()]), round(float(record.load.max()), 3)


def test_chicago(real_data):
    record = read_snow(real_data / "USW00094846.dly")
    assert largest(record) == ("1979-01-24", 1.195)
    assert abs(len(record.winters) - 35) <= 2
    assert min(record.annual_maxima().values()) > 0
    assert all(record.unusable[winter].startswith("zero-filled") for winter in range(1997, 2005))


def test_madison(real_data):
    record = read_snow(real_data / "USW00014837.csv.gz")
    assert largest(record) == ("1979-02-05", 1.519)
    assert abs(len(record.winters) - 43) <= 2
    assert ("1952-07-01", "1952-10-31") in [(row["first"], row["last"]) for row in record.set_aside.rows]
    assert record.unusable[2008].startswith("zero-filled")


def test_tahoe_city(real_data):
    record = read_snow(real_data / "snotel_809_tahoe-city.txt")
    maxima = record.annual_maxima()
    assert largest(record) == ("1983-04-06", 9.142)
    assert list(maxima) == list(range(1982, 2015))
    values = list(maxima.values())
    assert (np.mean(values), np.std(values, ddof=1)) == pytest.approx((3.782, 2.019), abs=5e-4)


def test_a_monthly_record_is_refused(real_data):
    with pytest.raises(ValueError, match="not a daily record"):
        read_snow(real_data / "snotel_788_stampede_pass_MONTHLY.txt")


def test_swiss_depths_need_a_density(real_data):
    path = real_data / "nime_D_historical_PON.csv"
    for options in {}, {"column": "hto000d0", "unit": "cm"}:
        with pytest.raises(ValueError, match="give density"):
            read_snow(path, **options)
    with pytest.warns(UserWarning, match="missing"):
        deepest = read_column(path, "hto000d0").max()
    assert read_snow(path, density=300).load.max() == pytest.approx(deepest / 100 * 300 * 9.80665e-3)


def test_spruce_lamellae(real_data):
    strengths = read_column(real_data / "lamellae.csv", "MOR")
    assert len(strengths) == 2524 and np.quantile(strengths, 0.05) == pytest.approx(31.81, abs=0.005)
    assert td.fit.distribution(strengths, "weibull").parameters == pytest.approx(
        {"shape": 4.6413, "scale": 63.391}, rel=2e-5
    )
    assert td.fit.distribution(strengths, "lognormal").parameters == pytest.approx(
        {"mu": 4.02127, "sigma": 0.29622}, abs=1e-5
    )


@pytest.mark.parametrize(
    ("model", "fits"), [("gerhards", False), ("barrett_foschi", True), ("foschi_yao", True)]
)
def test_hemlock(real_data, model, fits):
    strengths = 388_440 * read_column(real_data / "ramp_388440.txt")
    tests = read_creep_tests(
        real_data / "RCR_4500_1Y.txt", time_unit="h", ramp_rate=388_440, stress=4500, end="1 y"
    )
    assert (len(strengths), round(np.median(strengths), 1), tests.time.size, tests.failed_in_ramp.sum()) == (
        139,
        6425.6,
        300,
        50,
    )
    assert tests.survived.sum() == 146
    found = td.fit.damage_model(tests, model, strengths=strengths)
    table = found.failures(["1 h", "24 h", "720 h", "8760 h"])
    assert table["observed"].tolist() == [76, 90, 114, 154]
    guide = (Path(__file__).parents[1] / "docs" / "guides" / "fits.md").read_text(encoding="utf-8")
    expected = " | ".join(f"{each:.0f}" for each in table["expected"])
    p_value = guide.partition(f"| {model.replace('_', '-').title()} | {expected} |")[2].partition("|")[0]
    assert float(p_value) == pytest.approx(found.p_value, rel=0.15)
    assert (
        ("fits badly" not in repr(found))
        == fits
        == bool(abs(table["expected"] - table["observed"]).max() < 9)
    )
