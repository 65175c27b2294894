"""Tables as people save them. All the data here are made up."""

import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import timberdol as td
from timberdol._basics import reading
from timberdol.data import read_column, read_creep_tests, read_history

CLEAN = "id,Güte,MOR\n1,a,60.3\n2,b,28.55\n3,a,1041.25\n"
VALUES = [60.3, 28.55, 1041.25]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "decimal commas": GERMAN.encode(),
    "thousands": GERMAN.replace("1041", "1.041").encode(),
    "quoted thousands": CLEAN.replace("1041.25", '"1,041.25"').encode(),
    "declared separator": ("sep=;\n" + GERMAN).encode(),
    "fenced": f"```csv\n{CLEAN}```\n".encode(),
    "title": ("Bending tests, series 2\nExported,2024-01-05\n\n" + CLEAN).encode(),
    "padded title": ("Bending tests,,\n,,\n" + CLEAN + ",,\n").encode(),
    "blank rows": CLEAN.replace("\n", "\n\n").encode(),
    "case and unit": CLEAN.replace("MOR", " mor (MPa) ").encode(),
    "row of units": CLEAN.replace("MOR\n", "MOR\n-,-,MPa\n").encode(),
    "repeated header": CLEAN.replace("3,a", "id,Güte,MOR\n3,a").encode(),
    "spaces": CLEAN.replace(",", "   ").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "one column": b"MOR\n60,3\n28,55\n1041,25\n",
}


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "file"

    return write


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_clean_result(file, way):
    assert read_column(file(SAVED[way]), "MOR").tolist() == VALUES


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Tests"], [], ["id", "MOR"], [1, 60.3], [2, "28.55"], [3, 1041.25]]:
        book.active.append(row)
    book.save(tmp_path / "tests.xlsx")
    assert read_column(tmp_path / "tests.xlsx", "mor").tolist() == VALUES
    book.copy_worksheet(book.active).title = "again"
    book.save(tmp_path / "tests.xlsx")
    with pytest.raises(ValueError, match="give sheet"):
        read_column(tmp_path / "tests.xlsx", "MOR")
    assert read_column(tmp_path / "tests.xlsx", "MOR", sheet="again").tolist() == VALUES


def test_lists_arrays_and_pandas(file):
    frame = pd.DataFrame({"id": [1, 2, 3], "MOR": VALUES})
    for source, column in (
        (file("60.3\n28.55\n1041.25"), None),
        (VALUES, None),
        (frame, "MOR"),
        (frame.MOR, None),
        (frame.to_numpy(), 1),
    ):
        assert read_column(source, column).tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "column", "message", "option", "values"),
    [
        ("a;MOR\nx;1.234\ny;5.678\n", "MOR", "line 2.*'1.234'.*decimal=", {"decimal": ","}, [1234, 5678]),
        ('a,MOR\nx,"1,234"\n', "MOR", "line 2.*decimal=", {"decimal": "."}, [1234]),
        ("1,55\n2,61\n", None, "one number or two.*decimal=", {"decimal": ","}, [1.55, 2.61]),
        ("Прочность;n\n5;1\n".encode("cp1251"), "Прочность", "encoding", {"encoding": "cp1251"}, [5]),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(file, content, column, message, option, values):
    with pytest.raises(ValueError, match=message):
        read_column(file(content), column)
    assert read_column(file(content), column, **option).tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("28.55", "28,55"), "line 3: it has 4 cells"),
        (CLEAN.replace("28.55", "2B.55"), "line 3.*'2B.55'"),
        (CLEAN.replace("28.55", "inf"), "line 3.*'inf'"),
        (CLEAN.replace("28.55", '"28,55"'), "line 3.*decimal mark"),
        (CLEAN.replace("2,b", '2,"b'), "quote"),
        (CLEAN + "Mean,,376.7\n", "line 5.*summary"),
        (CLEAN.replace("MOR", "MOE"), "no column 'MOR'.*did you mean 'MOE'"),
        (CLEAN.replace("id", "MOR"), "are all 'MOR'"),
        ("", "holds no data"),
        (b"\x89PNG\x00\x01\x02", "not a text file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged gzip"),
        (b"PK\x03\x04junk", "not a workbook"),
    ],
)
def test_what_is_wrong_is_refused(file, content, message):
    with pytest.raises(ValueError, match=message):
        read_column(file(content), "MOR")


def test_missing_values_are_left_out_aloud(file):
    with pytest.warns(UserWarning, match="1 missing.*line 3"):
        assert read_column(file(CLEAN.replace("28.55", "NA")), "MOR").tolist() == [60.3, 1041.25]


def test_the_size_is_limited_unpacked_too(tmp_path):
    with open(tmp_path / "sparse", "wb") as sparse:
        sparse.truncate(reading.MAX_BYTES + 1)
    (tmp_path / "packed").write_bytes(gzip.compress(b"1\n" * (1 << 19)) * 401)
    with (
        zipfile.ZipFile(tmp_path / "book", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("sheet", "w") as sheet,
    ):
        for _ in range(401):
            sheet.write(bytes(1 << 20))
    for name in "sparse", "packed", "book":
        with pytest.raises(ValueError, match="at most 400 MB"):
            read_column(tmp_path / name)


@pytest.mark.parametrize(
    "dates",
    [
        ("2024-01-30", "2024-02-01", "2024-02-02"),
        ("30.01.2024", "01.02.2024", "02.02.2024"),
        ("1/30/24", "2/1/24", "2/2/24"),
        ("30/01/2024 00:00", "01/02/2024 00:00", "02/02/2024 00:00"),
        ("30-Jan-2024", "1 February 2024", '"Feb 2, 2024"'),
        ("20240130.0", "2.0240201E+07", "20240202.0"),
        ("20240130", "20240201", "20240202"),
        ("2024-01-30T01:00+01:00", "2024-02-01T00:00:00Z", "2024-02-01 7:00 PM -05:00"),
    ],
)
def test_histories_in_any_spelling_of_dates(file, dates):
    history = read_history(file("day,load\n{},1\n{},3\n{},0\n".format(*dates)))
    assert (history.value.tolist(), history.duration.tolist()) == ([1, 3, 0], [2, 1, 0])


def test_a_date_that_could_be_either_is_asked_about(file):
    path = file("date,load\n01/02/2024,1\n01/03/2024,2\n")
    with pytest.raises(ValueError, match=r"line 2.*day_first"):
        read_history(path)
    assert [read_history(path, day_first=first).duration[0] for first in (True, False)] == [29, 1]


def test_a_year_of_two_digits_that_may_come_first_is_refused(file):
    with pytest.raises(ValueError, match="year may come first"):
        read_history(file("date,load\n24-02-01,1\n24-02-02,2\n"))


def test_histories_by_time_by_duration_and_from_pandas(file):
    expected = td.LoadHistory(value=[1, 3], duration=[2, 2], time_unit="h")
    assert read_history(file("time,load\n0,1\n2,3\n"), time_unit="h") == expected
    assert read_history(file("Duration,load\n2,1\n2,3\n"), time_unit="h") == expected
    assert read_history([1, 3], duration="2 h", time_unit="h") == expected
    assert (
        read_history(pd.Series([1, 3], pd.date_range("2024-01-01", periods=2, freq="2h")), time_unit="h")
        == expected
    )
    with pytest.raises(ValueError, match="give time_unit"):
        read_history(file("time,load\n0,1\n2,3\n"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Date,load\n1979-01-15,24\n1979-02-05,0\n1980-01-01,4\n", {"end": "1980-01-11"}),
        ("Date,load\n1980-01-01,4\n1979-02-05,0\n1979-01-15,24\n", {"end": np.datetime64("1980-01-11")}),
        ("From,To,load\n1979-01-15,1979-02-05,24\n1980-01-01,1980-01-11,4\n", {}),
        ("a,b,load\n1979-01-15,1979-02-05,24\n1980-01-01,1980-01-11,4\n", {"time": "a", "until": "b"}),
        ("Date,Duration (hours),load\n1979-01-15,504,24\n1980-01-01,240,4\n", {}),
        ("Date,Days,load\n1979-01-15,21,24\n1980-01-01,10,4\n", {"duration": "Days"}),
        ("Start,End,load\n5,26,24\n356,366,4\n", {"time_unit": "d"}),
        ("Duration,load\n3 w,24\n330 d,0\n240 h,4\n", {}),
    ],
)
def test_every_way_to_time_uneven_steps(file, text, options):
    expected = td.LoadHistory(value=[24, 0, 4], duration=[21, 330, 10], time_unit="d")
    assert read_history(file(text), "load", **options) == expected


def test_a_closing_row_ends_an_uneven_history(file):
    assert read_history(file("Year,load\n1940,4\n2025,4\n"), time="Year").duration.tolist() == [85, 0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Date,load\n1940-06-01,4\n1995-07-01,6\n2025-01-10,24\n", {}, "line 4.*give end"),
        ("Date,load\n1940-06-01,4\n1995-07-01,6\n", {"end": "1990-01-01"}, "end must not come before"),
        ("Date,load\n1940-06-01,4\n1997-01-15,24\n1979-02-05,4\n2025-06-01,4\n", {}, "line 4.*out of order"),
        ("Date,Days,load\n1979-01-15,21,24\n1980-01-01,10,4\n", {}, "'Days'.*give it as duration"),
        (
            "From,To,load\n1979-01-15,1980-02-05,24\n1980-01-01,1980-01-11,4\n",
            {},
            "line 2.*start of the next",
        ),
        ("Duration (years),load\n39,4\n", {"time_unit": "d"}, "time_unit must be that of the column"),
        ("Year,load\n1940,4\n2025,4\n", {}, "give time or duration"),
    ],
)
def test_a_history_whose_timing_is_in_doubt_is_refused(file, text, options, message):
    with pytest.raises(ValueError, match=message):
        read_history(file(text), "load", **options)


def test_creep_tests(file):
    options = {"time_unit": "h", "ramp_rate": 1000}
    tests = read_creep_tests(file("Stress;Time;Survived\n30;0,02;no\n30;5,5;no\n25;100;yes\n"), **options)
    assert tests == td.data.CreepTests(
        time=[0.02, 5.5, 100], stress=[30, 30, 25], survived=[0, 0, 1], **options
    )
    assert tests.failed_in_ramp.tolist() == [True, False, False]
    listed = read_creep_tests(np.array([0.02, 5.5, 100.01]), stress=30, end="100 h", **options)
    assert (listed.time.tolist(), listed.survived.tolist()) == (tests.time.tolist(), tests.survived.tolist())
    assert (tests + listed).time.size == 6


def test_a_second_sheet_with_one_specimen_is_not_passed_over(tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for title, strengths in {"A": [41.2, 38.5, 52.0], "B": [33.0]}.items():
            pd.DataFrame({"MOR": strengths}).to_excel(book, sheet_name=title, index=False)
    with pytest.raises(ValueError, match="give sheet"):
        td.data.read_column(tmp_path / "two.xlsx", "MOR")
