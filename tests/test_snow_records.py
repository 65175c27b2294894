"""Snow records. The data here are made up."""

import gzip

import numpy as np
import pandas as pd
import pytest

import timberdol as td
from timberdol.data import read_snow

KPA = 0.00980665
STATION = "XX000000001"


@pytest.fixture
def days():
    """Six winters, in millimetres, that rise for 60 days and fall for 30, to peaks of 60, 66, ..."""
    frame = pd.DataFrame({"water": 0.0, "flag": ""}, pd.date_range("2000-08-01", "2006-07-31"))
    for k in range(6):
        hump = np.interp(np.arange(91), [0, 60, 90], [0, 60 + 6 * k, 0]).round(1)
        frame.loc[pd.date_range(f"{2000 + k}-12-10", periods=91), "water"] = hump
    return frame.assign(depth=(frame.water * 4).round())


PEAKS = {2001 + k: pytest.approx((60 + 6 * k) * KPA) for k in range(6)}


def elements(days):
    return {"TMAX": days.water * 0 + 50, "SNWD": days.depth, "WESD": (days.water * 10).round()}


def fixed_width(days):
    lines = []
    for name, values in elements(days).items():
        for month, part in values.groupby(values.index.to_period("M")):
            flags = days.flag[part.index] if name == "WESD" else [""] * len(part)
            cells = [f"{v if v == v else -9999:5.0f} {flag:1}0" for v, flag in zip(part, flags, strict=True)]
            lines.append(
                f"{STATION}{month.year}{month.month:02}{name}{''.join(cells)}{'-9999   ' * (31 - len(part))}\n"
            )
    return "".join(lines)


def long_csv(days):
    return "".join(
        f"{STATION},{day:%Y%m%d},{name},{value:.0f},,{days.flag[day] if name == 'WESD' else ''},0,\n"
        for name, values in elements(days).items()
        for day, value in values.dropna()[::-1].items()
    )


def wide_csv(days):
    columns = {name: values.astype("Int64") for name, values in elements(days).items()}
    table = {
        "STATION": STATION,
        "DATE": days.index,
        "NAME": "MADE UP, XX",
        **columns,
        "WESD_ATTRIBUTES": "," + days.flag + ",0",
    }
    return pd.DataFrame(table).to_csv(index=False, quoting=1)


def read(tmp_path, text, **options):
    (tmp_path / "station").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_snow(tmp_path / "station", **options)


@pytest.mark.parametrize("layout", [fixed_width, long_csv, wide_csv])
@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode())])
def test_the_three_layouts_with_every_kind_of_fault(tmp_path, days, layout, pack):
    days.loc["2001-01-20", ["water", "flag"]] = 70, "X"
    days.loc["2002-02-01", "water"] = 240
    days.loc["2002-09-01":"2002-09-30", "water"] = 900
    days.loc["2003-08-01":"2004-07-31", "water"] = 0
    days.loc[(days.depth == 0) & (days.index.year == 2005), "water"] = np.nan
    record = read(tmp_path, pack(layout(days)))
    assert record.annual_maxima() == {winter: peak for winter, peak in PEAKS.items() if winter != 2004}
    assert record.unusable[2004].startswith("zero-filled")
    reasons = {row["first"]: (row["days"], row["reason"].split()[1]) for row in record.set_aside.rows}
    assert [reasons[day] for day in ("2001-01-20", "2002-02-01", "2002-09-01")] == [
        (1, "by"),
        (1, "spike"),
        (30, "water"),
    ]
    assert "5 usable winters" in repr(record)


def test_a_true_record_snowfall_is_kept(tmp_path, days):
    days.loc["2002-11-05", ["water", "depth"]] = 150, 900
    days.loc["2002-11-06", ["water", "depth"]] = 20, 80
    assert read(tmp_path, long_csv(days)).annual_maxima()[2003] == pytest.approx(150 * KPA)
    days.loc["2003-02-08":"2003-03-09", "water"] += np.linspace(400, 0, 30)
    assert read_snow(days.water, unit="mm water").annual_maxima()[2003] > 400 * KPA


def test_without_depth_the_neighbours_judge_and_the_user_can_overrule(days):
    days.loc["2002-02-01", "water"] = 600
    days.loc["2003-04-01":"2003-05-15", "water"] = 333
    water = days.water["2001-01-15":]
    record = read_snow(water, unit="mm water")
    assert record.annual_maxima() == {winter: peak for winter, peak in PEAKS.items() if winter > 2001}
    assert [reason.split()[1] for reason in record.set_aside["reason"]] == ["spike", "stuck"]
    assert record.unusable[2001].startswith("partial")
    overruled = read_snow(
        water,
        unit="mm water",
        keep=["2002-02-01"],
        keep_winters=[2001],
        drop_winters=[2006],
        drop=["2005-02-08"],
    )
    maxima = overruled.annual_maxima()
    assert (
        list(maxima) == [2001, 2002, 2003, 2004, 2005]
        and maxima[2002] == pytest.approx(600 * KPA)
        and maxima[2005] < 84 * KPA
    )
    assert read_snow(water, unit="mm water", screen=False).annual_maxima()[2003] == pytest.approx(333 * KPA)


def test_a_snotel_export_under_its_long_header(tmp_path, days):
    header = "#----\n# Made Up (1)\n# Reporting Frequency: Daily; Date Range: Period of Record\n#\n"
    table = pd.DataFrame({"Made Up (1) Snow Water Equivalent (in) Start of Day Values": days.water / 25.4})
    assert read(tmp_path, header + table.to_csv(index_label="Date")).annual_maxima() == PEAKS
    with pytest.raises(ValueError, match="not a daily record"):
        read(tmp_path, header.replace("Daily", "Monthly") + table.to_csv(index_label="Date"))


def test_depth_needs_a_density(days):
    table = pd.DataFrame({"date": days.index, "hs": days.water / 2.5})
    with pytest.raises(ValueError, match="give density"):
        read_snow(table, "hs", unit="cm")
    assert read_snow(table, "hs", unit="cm", density=250).annual_maxima() == PEAKS


def test_other_tables(days):
    assert read_snow(days.water * KPA, unit="kPa").annual_maxima() == PEAKS
    assert read_snow(days.water[days.water > 0], unit="kg/m2", missing_is_bare=True).annual_maxima() == PEAKS
    southern = days.water.shift(-182, "D")
    assert list(read_snow(southern, unit="mm water", first_month=2).annual_maxima().values()) == list(
        PEAKS.values()
    )
    for source, message in (
        (days.water[::30], "30 days apart"),
        (pd.concat([days.water, days.water + 1]), "another value"),
    ):
        with pytest.raises(ValueError, match=message):
            read_snow(source, unit="mm water")
    with pytest.raises(ValueError, match="give unit"):
        read_snow(days.water)


def test_ncei_files_saved_by_pandas_and_custom_orders(days):
    table = pd.DataFrame({"DATE": days.index, **elements(days)})
    assert read_snow(table).annual_maxima() == PEAKS
    inches = table.assign(WESD=days.water / 25.4, SNWD=days.depth / 25.4)
    with pytest.raises(ValueError, match="what WESD is in: give unit"):
        read_snow(inches)
    assert read_snow(inches, unit="in").annual_maxima() == PEAKS
    with pytest.raises(ValueError, match="give unit"):
        read_snow(table.assign(WESD=days.water.round()))


def test_midwinter_does_not_move_with_the_first_month(days):
    water = days.water.drop(pd.date_range("2002-11-01", "2003-01-20"))
    assert read_snow(water, unit="mm water", first_month=10).unusable[2003].startswith("partial")


def test_two_stations_need_a_choice(tmp_path, days):
    both = long_csv(days) + long_csv(days.assign(water=days.water / 2)).replace(STATION, "XX000000002")
    with pytest.raises(ValueError, match="give station"):
        read(tmp_path, both)
    assert read(tmp_path, both, station=STATION).annual_maxima() == PEAKS


def test_events_and_their_shapes(days):
    days["water"] = 0.0
    for start, loads in {
        "01-01": [9, 6, 3, 8, 4],
        "01-10": [2, 2, 2],
        "01-20": [1, 2, 3],
        "02-01": [1, 2, 5, 1],
    }.items():
        days.loc[pd.date_range(f"2001-{start}", periods=len(loads)), "water"] = loads
    record = read_snow(days.water, unit="kPa", screen=False)
    assert td.fit.event_shapes(record) == {
        "falling": 0.4,
        "rectangular": 0.2,
        "rising": 0.2,
        "triangular": 0.2,
    }
    assert td.fit.snow_events(record, split=False)["days"].tolist() == [5, 3, 3, 4]


@pytest.mark.parametrize("kind", ["resampled", "bernoulli", "triangular", "packages"])
def test_a_fitted_process_has_the_records_maxima_and_time_under_load(kind):
    true = td.loads.Pulses(
        magnitude=td.Lognormal(mean=0.1, cov=0.6),
        interval=td.Exponential(mean="15 d"),
        duration=td.Exponential(mean="15 d"),
        shape="falling",
        season="120 d",
        step="1 d",
    )
    history = true.sample("150 y", rng=1)
    daily = history.value[np.searchsorted(history.start, np.arange(54_600) + 0.9, side="right") - 1]
    record = read_snow(
        pd.Series(daily, pd.date_range("1850-11-15", periods=len(daily))), unit="kPa", screen=False
    )
    fitted = td.fit.snow_process(record, kind)
    assert fitted.process.characteristic_value(0.8) == pytest.approx(true.characteristic_value(0.8), rel=0.15)
    again = fitted.process.sample("1000 y", rng=2)
    loaded = np.average(again.value + again.end_value > 0, weights=again.duration)
    # Each kind is a simplification of the record, so this bounds its error, not that of sampling.
    assert loaded == pytest.approx(np.mean(daily > 0), rel=0.35)
