"""A guess that can change a number is proven by the table or refused. All the data here are made up."""

import datetime
import gzip
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xlsxwriter
import xlwt

import timberdol as td
from timberdol.data import read_column, read_creep_tests, read_history, read_snow

CASES = Path(__file__).parent / "cases"
KPA = 0.00980665


def creep(source, **options):
    return read_creep_tests(source, **{"time_unit": "h", "ramp_rate": 600, "stress": 32} | options)


def peak(record):
    return pytest.approx(record.load.max() / KPA, abs=0.05)


def as_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([frame.columns, *frame.astype(object).to_numpy()]):
        for j, value in enumerate(row):
            sheet.write(i, j, None if value != value else value)
    book.save(path)


@pytest.fixture(params=["path", "saved again", "zip", "xlsx", "xls", "ods", "pandas", "polars", "arrow"])
def route(request, tmp_path):
    """The same table, by every way that it can come."""

    def convert(name):
        source = CASES / name if isinstance(name, str) else name
        frame, path = pd.read_csv(source, skipinitialspace=True), tmp_path / f"table.{request.param}"
        match request.param:
            case "path":
                return source
            case "saved again":
                frame.to_csv(path, index=False, sep=";", decimal=",", float_format="%.10g", encoding="utf-16")
            case "zip":
                with zipfile.ZipFile(path, "w") as archive:
                    archive.write(source, "data.csv")
                    archive.writestr("__MACOSX/._data.csv", "junk")
            case "xlsx" | "ods":
                frame.to_excel(path, index=False)
            case "xls":
                as_xls(frame, path)
            case "pandas":
                return frame
            case "polars":
                return pl.from_pandas(frame)
            case "arrow":
                return pa.Table.from_pandas(frame)
        return path

    return convert


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "file").write_text(content, encoding="utf-8")
        return tmp_path / "file"

    return write


def test_a_year_of_365_days_ends_a_test(route):
    tests = creep(route("year_8760.csv"), end="1 y")
    assert tests.survived.tolist() == [False] * 8 + [True] * 6
    assert "6 survivors by reaching 8760 h" in repr(tests)
    for options in {}, {"end": "2 y"}:
        with pytest.raises(ValueError, match=r"6 specimens share.*end='8760 h'"):
            creep(route("year_8760.csv"), **options)
    assert not creep(route("year_8760.csv"), survived=False).survived.any()


def test_a_late_failure_is_no_survivor():
    assert creep([5, 900, 8700.5, 8766, 8766], end="1 y").survived.tolist() == [0, 0, 0, 1, 1]
    assert creep([5, 900, 8700.5, 8760, 8760], end="1 y").survived.tolist() == [0, 0, 0, 1, 1]
    assert creep([5, 90, 720], end="1 mo").survived.tolist() == [0, 0, 1]


def test_columns_that_mark_failures_or_survivors(route):
    for name in "failed_column.csv", "runout_column.csv":
        assert creep(route(name)).survived.tolist() == [False] * 6 + [True] * 4
    with pytest.raises(ValueError, match="give failed='failed'"):
        creep(route("failed_column.csv"), survived="failed")
    tests = creep(route("event_withdrawn.csv"), end="1 y")
    assert tests.time[tests.survived].tolist() == [2500, 8766, 8766, 8766]


def test_a_status_is_proven_by_its_words_or_its_times(file):
    assert creep(file("time,status\n4,failed\n90,Run-out\n")).survived.tolist() == [0, 1]
    for code in 0, 1:
        table = {"time": [4, 9, 90, 90], "status": [1 - code, 1 - code, code, code]}
        assert creep(table).survived.tolist() == [0, 0, 1, 1]
    with pytest.raises(ValueError, match="by its times marks survivors"):
        creep(table, failed="status")
    with pytest.raises(ValueError, match="survivors or failures"):
        creep({"time": [4, 9, 90], "status": [1, 0, 1]})


def test_a_grade_is_no_comment(route):
    assert read_column(route("grades.csv"), "MOR").tolist() == [58.4, 46.2, 33.9, 63.0, 29.1]


def test_a_row_that_is_commented_out_is_reported_and_a_doubtful_one_refused(route, file):
    with pytest.warns(UserWarning, match="1 rows that start with #"):
        assert read_column(route(file("id,MOR\n1,58.5\n#2,46\n3,33\n")), "MOR").tolist() == [58.5, 33]
    doubtful = route(file("grade,MOR\n1,58.5\n#2,46\n1,33\n"))
    with pytest.raises(ValueError, match="give comment="):
        read_column(doubtful, "MOR")
    assert [len(read_column(doubtful, "MOR", comment=each)) for each in ("#", False)] == [2, 3]


def test_one_number_or_two(file):
    with pytest.raises(ValueError, match="two columns, or one number"):
        read_column(CASES / "two_columns.txt")
    assert read_column(CASES / "two_columns.txt", 1, delimiter=" ").tolist() == [250, 310, 280]
    assert read_column(CASES / "two_columns.txt", delimiter=";").tolist() == [1250, 2310, 3280]
    for proven in "MOR (psi)\n1 250\n2 310\n", "980\n1 250\n2 310\n", "1\u00a0250\n2\u00a0310\n":
        assert read_column(file(proven)).tolist()[-2:] == [1250, 2310]


def test_formulas_that_were_never_calculated(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["MOR", 40.0, "=A2*1.1"])
    for path in CASES / "formulas.xlsx", tmp_path / "zeros.xlsx":
        with pytest.raises(ValueError, match="recalculate it and save"):
            read_column(path, "MOR")


def test_spreadsheet_durations_charts_and_far_cells(tmp_path, file):
    book, path = openpyxl.Workbook(), tmp_path / "tests.xlsx"
    for value in "time", datetime.timedelta(minutes=30), datetime.timedelta(hours=1234.5):
        book.active.append([value])
    book.create_chartsheet("Chart").add_chart(openpyxl.chart.BarChart())
    book.save(path)
    for source in path, file("time\n0:30\n1234:30:00\n"), pd.Series(pd.to_timedelta([0.5, 1234.5], "h")):
        assert creep(source).time.tolist() == [0.5, 1234.5]
    with pytest.raises(ValueError, match=r"sheet.*got 'Chart'"):
        creep(path, sheet="Chart")
    book.active["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(ValueError, match="at most 50,000,000 cells"):
        creep(path)


def test_inches_are_not_taken_for_millimetres(route):
    with pytest.raises(ValueError, match="give unit"):
        read_snow(route("cdo_inches_depth.csv"), density=200)
    assert peak(read_snow(route("cdo_inches_depth.csv"), density=200, unit="in")) == 71.1
    assert [peak(read_snow(route("cdo_inches_both.csv"), unit=unit)) for unit in ("in", "IN")] == [48.3, 48.3]
    assert peak(read_snow(route("cdo_inches_both.csv"), unit="in", density=200)) == 71.1


def test_depths_converted_from_inches_prove_millimetres(route, file):
    rows = "".join(f"X,2001-01-0{k + 1},{depth}\n" for k, depth in enumerate([0, 25, 51, 76, 51]))
    source = route(file("STATION,DATE,SNWD\n" + rows))
    assert peak(read_snow(source, density=200)) == 15.2
    with pytest.raises(ValueError, match="25, 51, 76: leave out unit"):
        read_snow(source, density=200, unit="in")


def test_stations(route):
    for name in "snotel_wide_stations.csv", "snotel_long_stations.csv":
        for station in "Birch", "2":
            record = read_snow(route(name), station=station)
            assert (len(record.dates), peak(record)) == (4, 238.8) and "Birch" in repr(record)
        with pytest.raises(ValueError, match="give station"):
            read_snow(route(name))
    with pytest.raises(ValueError, match="not of the station 'Birch'"):
        read_snow(route("snotel_wide_stations.csv"), 1, station="Birch")
    record = read_snow(route("station_ignored.csv"), station="Alder")
    assert (len(record.dates), peak(record)) == (4, 111.8) and "4 values of other stations" in repr(record)


def test_flags_dates_in_parts_and_a_false_zero_of_depth(route):
    assert peak(read_snow(route("eca_suspect.txt"), "SD", unit="cm", density=200)) == 24
    assert len(read_snow(route("depth_false_zero.csv")).dates) == 15
    for date in None, ["Year", "Month", "Day"]:
        record = read_snow(route("fmi_year_month_day.csv"), "Snow depth [cm]", density=200, date=date)
        assert (len(record.dates), peak(record)) == (8, 32)


def test_metadata_above_the_header_and_a_zip():
    record = read_snow(CASES / "smhi.csv", "Snödjup", unit="m", density=200)
    assert (len(record.dates), peak(record)) == (8, 70)
    assert peak(read_snow(CASES / "zipped.csv.zip", unit="in")) == 48.3


def test_an_archive_of_several_files_and_one_packed_twice(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "MOR\n1\n")
        archive.writestr("b.csv.gz", gzip.compress(b"MOR\n2\n"))
        archive.writestr("huge.csv.gz", gzip.compress(b"1\n" * (1 << 19)) * 401)
    with pytest.raises(ValueError, match="give member"):
        read_column(tmp_path / "two.zip")
    assert read_column(tmp_path / "two.zip", member="b.csv.gz").tolist() == [2]
    with pytest.raises(ValueError, match="at most 400 MB"):
        read_column(tmp_path / "two.zip", member="huge.csv.gz")


def test_a_column_that_starts_late_is_not_overlooked(route, file):
    days = pd.date_range("2000-08-01", "2002-07-31")
    depth = np.where(days < "2001-08-01", np.nan, np.where(days.month.isin([12, 1, 2]), 30.0, 0))
    table = pd.DataFrame(
        {"date": days, "snow (cm)": depth, "temperature": 8 + np.cos(days.day_of_year.to_numpy()).round(1)}
    )
    with pytest.raises(ValueError, match="give column"):
        read_snow(route(file(table.to_csv(index=False))), density=200, unit="cm")
    assert peak(read_snow(route(file(table.iloc[:, :2].to_csv(index=False))), density=200)) == 60


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/Denver"])
def test_a_day_is_that_of_its_own_clock_and_a_duration_is_not(zone, file):
    water = pd.Series([50.0, 51, 52, 53, 54], pd.date_range("2001-03-23", periods=5, tz=zone), name="swe")
    for source in water, pl.from_pandas(water.reset_index()), file(water.to_csv()):
        assert read_snow(source, unit="mm water").dates.astype(str).tolist() == [
            f"2001-03-{d}" for d in range(23, 28)
        ]
        assert read_history(source, time_unit="h").duration.min() == (24 if "Denver" in zone else 23)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: read_column(CASES / "grades.csv", "MOR", sheet="a"), "sheet has no meaning"),
        (lambda: read_column(CASES / "grades.csv", "MOR", member="a"), "member is for a zip"),
        (lambda: read_column(CASES / "grades.csv", "MOR", day_first=True), "day_first has no meaning"),
        (lambda: read_column(CASES / "formulas.xlsx", "MOR", delimiter=";"), "delimiter has no meaning"),
        (lambda: read_column([1, 2], encoding="utf-8"), "encoding has no meaning"),
        (lambda: read_snow(CASES / "depth_false_zero.csv", station="Birch"), "names no station"),
        (lambda: read_snow(CASES / "depth_false_zero.csv", unit="in"), "is in mm.*leave out unit"),
        (
            lambda: read_snow(CASES / "cdo_inches_both.csv", "WESD", unit="in", density=200),
            "leave out density",
        ),
        (lambda: creep({"time": [1, 2], "stress": [30, 35]}), "several levels"),
        (
            lambda: read_history({"date": ["2001-01-01", "2001-01-08"], "x": [1, 2]}, duration="1 d"),
            "not 1 d after",
        ),
    ],
)
def test_an_option_is_used_or_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_row_of_units_counts(file):
    with pytest.raises(ValueError, match="time_unit must be that of the column"):
        creep(file("id,time\n-,min\n1,5\n2,70\n"))


@pytest.mark.parametrize("header", [True, False])
def test_posterior_draws_with_the_row_names_of_r(file, header):
    draws = np.array([[-7.5, 0.5, 3.2, 0.2, -22, 0.3, -1, 0.2, 0.15, 0.05]] * 2)
    names = " ".join(f'"V{k}"' for k in range(10)) + "\n"
    path = file(
        names * header + "".join(f'"{k + 1}" {" ".join(map(str, row))}\n' for k, row in enumerate(draws))
    )
    options = {"phi": 1.2, "target_beta": 2.5, "beta_se": 0.05, "factor_se": 0.02, "rng": 1}
    first, second = (
        td.studies.posterior(td.presets.hemlock_floor_bayesian(), d, **options) for d in (path, draws)
    )
    assert first == second


@pytest.mark.parametrize(
    ("text", "survivors"),
    [
        ("time,failed,withdrawn\n12,1,0\n130,1,0\n2500,0,1\n8760,0,0\n", [0, 0, 1, 1]),
        ("time,status (1=failed)\n12,1\n130,1\n7000,0\n", [0, 0, 1]),
        ("time,censored (0=censored)\n12,1\n130,1\n7000,0\n", [0, 0, 1]),
        ("time,specimen_failed\n12,yes\n7000,no\n", [0, 1]),
        ("time,status\n12,F\n7000,S\n", [0, 1]),
        ("time,Remark\n12,\n130,\n7000,run-out\n", [0, 0, 1]),
        ("time,Failure\n12,knot\n130,shear\n", [0, 0]),
        ("Specimen,Failure (h)\nA,1.5\nB,20\n", [0, 0]),
    ],
)
def test_other_ways_to_mark_survivors(file, text, survivors):
    assert creep(file(text)).survived.tolist() == survivors


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,cens\n12,1\n130,1\n7000,0\n8100,0\n", {}, "by its times marks failures"),
        ("time\n12\n8751.5\n8755\n8757.2\n8761\n", {"end": "1 y"}, "stop just short.*8751 h"),
        ("time,stress\n12,30.1\n8760,29.8\n8760,29.9\n", {"stress": "stress"}, "2 specimens share"),
        ("time,Failure mode\n12,knot\n130,shear\n7000,run-out\n", {}, "line 2.*'knot'.*survived_if"),
        ("id,Time,Hours to failure\nA,09:15,12\nB,09:30,130\n", {}, "give time"),
        ("Days to failure\n12\n130\n", {}, "time_unit must be that of the column"),
    ],
)
def test_other_tests_that_are_in_doubt(file, text, options, message):
    with pytest.raises(ValueError, match=message):
        creep(file(text), **options)


def test_no_row_of_a_column_is_gained_or_lost_in_silence(file):
    with pytest.warns(UserWarning, match="1 missing.*line 2"):
        assert read_column(file("id,MOR\nA1,\nA2,40.1\nA3,38\n"), "MOR").tolist() == [40.1, 38]
    with pytest.warns(UserWarning, match="1 missing"):
        assert read_column([40.1, pd.NA, 38]).tolist() == [40.1, 38]
    assert read_column(pd.read_csv(file("40.1\n38\n"))).tolist() == [40.1, 38]
    for text in (
        "no,id,MOR\n1,A,40\n2,B,38\n,Std. Dev.,1.4\n",
        "id,MOR (MPa)\n1,40\n2,38\nid,MOR (psi)\n1,6000\n",
    ):
        with pytest.raises(ValueError, match="line 4"):
            read_column(file(text), "MOR")


def test_every_column_of_timing_counts(file):
    lengths = file("date,duration_h,load\n2020-01-01,2,1\n2020-01-02,3,2\n")
    assert (24 * read_history(lengths, "load").duration).tolist() == pytest.approx([2, 22, 3])
    clock = file("date,time,load\n2020-01-01,23:00,1\n2020-01-02,01:00,2\n2020-01-02,12:00,0\n")
    assert read_history(clock, "load", time_unit="h").duration.tolist() == [2, 11, 0]
