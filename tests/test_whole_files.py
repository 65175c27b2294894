"""Every word, row and column of a file is understood, or is refused or warned of by name. The data are made up."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray

import timberdol as td
from timberdol import _cli
from timberdol.data import read_column, read_creep_tests, read_history, read_snow
from timberdol.data._stations import listed_stations

CASES = Path(__file__).parent / "cases"
KPA = 0.00980665


def case(name):
    return CASES / name if (CASES / name).exists() else CASES / f"{name}.gz"


def creep(source, **options):
    return read_creep_tests(source, **{"time_unit": "h", "ramp_rate": 600, "stress": 30} | options)


def quietly(reader, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return reader(*arguments, **options)


def load_50(record):
    return td.fit.annual_maximum(record.annual_maxima()).characteristic_value


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "file.csv").write_text(content, encoding="utf-8")
        return tmp_path / "file.csv"

    return write


@pytest.fixture
def pack():
    """Water in mm and depth in cm."""
    table = pd.read_csv(case("depth_beside_water.csv"), names=["date", "depth", "swe"], skiprows=1)
    return table.assign(swe=1000 * table.swe, depth=100 * table.depth)


@pytest.mark.parametrize("name", ["not_broken", "kein_bruch", "not_censored", "not_broken_column"])
def test_a_negation_is_not_its_opposite(name):
    assert quietly(creep, case(f"{name}.csv"), stress="stress").survived.tolist() == [0, 0, 0, 0, 1, 1, 1]


def test_a_title_that_is_a_negation_can_be_named():
    assert creep(case("not_broken_column.csv"), stress="stress", survived="Not broken").survived.sum() == 3


@pytest.mark.parametrize("word", ["never broken", "non rompu", "broken in grips", "unfailed", "2"])
def test_any_other_word_is_refused_with_the_option_that_maps_it(word):
    table = {"time": [4, 90, 700, 800], "result": ["broken", "broken", word, word]}
    with pytest.raises(ValueError, match=f"row 3.*{word}.*survived_if"):
        creep(table)
    assert creep(table, survived_if=word).survived.tolist() == [0, 0, 1, 1]
    with pytest.raises(ValueError, match="survived_if must be cells of result"):
        creep(table, survived="result", survived_if="whole")


@pytest.mark.parametrize("codes", [("rompu", "intact encore"), (1, 2), (0, 1)])
def test_a_column_of_unknown_codes_is_not_passed_over(codes):
    table = {"time": [4, 90, 300, 700, 800], "Did it hold up": np.repeat(codes, [3, 2])}
    with pytest.raises(ValueError, match="'Did it hold up' may mark the survivors"):
        creep(table)
    assert creep(table, survived_if=codes[1]).survived.tolist() == [0, 0, 0, 1, 1]
    with pytest.warns(UserWarning, match="'Did it hold up' is not used"):
        creep(table | {"time": [4, 900, 300, 70, 800]})


def test_counts():
    tests = quietly(creep, case("counts.csv"), stress="stress")
    assert (tests.time.size, tests.survived.sum()) == (20, 14)
    with pytest.warns(UserWarning, match="as often as the column Count"):
        assert read_column({"MOR": [30, 40], "Count": [3, 1]}).tolist() == [30, 30, 30, 40]
    assert quietly(read_column, {"MOR": [41, 35, 47], "Frequency": [560, 612, 587]}, "MOR").size == 3
    with pytest.warns(UserWarning, match="'Kpl' is not used"):
        read_column({"MOR": [30, 40, 50, 60], "Kpl": [2, 15, 7, 3]}, "MOR")
    table = pd.read_csv(case("counts.csv"))
    with pytest.warns(UserWarning, match="'n' is not used: if it counts"):
        creep(table.rename(columns={"count": "n"}))
    with pytest.warns(UserWarning, match="'Stück' is not used: if it counts"):
        creep(named := table.rename(columns={"count": "Stück"}))
    assert creep(named, count="Stück") == tests
    assert quietly(read_column, {"n": [1, 2, 3], "MOR": [30, 40, 35]}, "MOR").size == 3


@pytest.mark.parametrize("name", ["summary_symbols.csv", "summary_unlabelled.csv"])
def test_a_summary_is_no_specimen(name):
    with pytest.raises(ValueError, match=r"summary.*last_line, which is 13"):
        read_column(case(name), "MOR")
    values = read_column(case(name), "MOR", last_line=13)
    assert len(values) == 12 and td.fit.characteristic_value(values).value == pytest.approx(33.1, abs=0.05)
    with pytest.raises(ValueError, match=r"line 13.*summary"):
        read_column([*values, 44.27, 6.13])


def test_real_specimens_are_seldom_taken_for_a_summary():
    rng = np.random.default_rng(1)
    for count in rng.integers(5, 60, 200):
        assert read_column(rng.lognormal(3.7, 0.3, count).round(1)).size == count


def test_survivors_written_as_bounds_or_as_codes(file):
    for sign in ">8760", "8760+", "≥ 8760":
        tests = creep(file(f"id,time\nA1,{sign}\nA2,12\nA3,130\n"))
        assert (tests.time[0], tests.survived.tolist()) == (8760, [1, 0, 0])
    for source in case("survivors_as_1e9.csv"), [4, 90, 99999, 99999]:
        with pytest.raises(ValueError, match="the real length") as refusal:
            creep(source)
        assert "end='" not in str(refusal.value)
    with pytest.raises(ValueError, match="end must be the real length"):
        creep(case("survivors_as_1e9.csv"), end="1e+09 h")
    assert creep(case("survivors_as_1e9.csv"), end="8760 h").survived.sum() == 3


def test_a_ramp_that_no_test_has_is_warned_of():
    with pytest.warns(UserWarning, match="loading takes 0.278 s"):
        creep([4, 90, 700], ramp_rate=388_440)


def test_a_unit_covers_the_depth_too():
    record = read_snow(case("water_and_depth_in_metres.csv"), unit="m")
    assert len(record.winters) == 9 and load_50(record) == pytest.approx(7.17, abs=0.005)
    assert load_50(read_snow(case("depth_beside_water.csv"), unit="m water")) == pytest.approx(
        6.94, abs=0.005
    )


def test_a_depth_is_no_load_while_another_column_may_be(pack):
    with pytest.raises(ValueError, match="give column"):
        read_snow(pack.rename(columns={"swe": "Wasserwert"}), unit="mm water")
    with pytest.warns(UserWarning, match="although its title says depth"):
        read_snow(pack[["date", "depth"]], unit="mm water")


def test_a_unit_beats_a_publishers_habit():
    with pytest.raises(ValueError, match="give unit"):
        read_snow(case("dwd_names_in_metres.csv"), density="layers")
    with pytest.warns(UserWarning, match="habit of DWD"):
        record = read_snow(case("dwd_names_in_metres.csv"), density="layers", unit="m")
    assert load_50(record) == pytest.approx(7.59, abs=0.005)


def test_flagged_values_prove_no_unit():
    with pytest.raises(ValueError, match="give unit"):
        read_snow(case("noaa_flagged_depths.csv"))
    record = read_snow(case("noaa_flagged_depths.csv"), unit="in")
    assert record.load.max() == pytest.approx(6.18, abs=0.005) and "SNWD, read as in" in repr(record)


@pytest.mark.parametrize("density", [None, "layers"])
def test_water_against_depth(pack, density):
    with pytest.raises(ValueError, match=r"snow of 3,000 kg/m³.*depth_unit"):
        read_snow(pack, unit="mm", density=density)
    record = quietly(read_snow, pack, unit="mm", depth_unit="cm", density=density)
    assert load_50(record) == pytest.approx(6.94, abs=0.005)


def test_sizes_that_snow_cannot_have(pack):
    for scale, words in (1e-3, "hardly ever more than"), (100, "of water on a usual day"):
        with pytest.raises(ValueError, match=words):
            read_snow({"date": pack.date, "x": scale * pack.swe}, unit="mm water")


def test_every_station_is_seen(pack):
    with pytest.raises(ValueError, match=r"Alder.*birch.*give station"):
        read_snow(case("snotel_lettered_id.csv"))
    alder, birch = (read_snow(case("snotel_lettered_id.csv"), station=x).load.max() for x in ("ALD", "909"))
    assert alder == pytest.approx(2 * birch, rel=0.01)
    options = {"column": "snow", "unit": "mm", "density": "layers"}
    with pytest.raises(ValueError, match="give station or where"):
        read_snow(case("id_and_name.csv"), **options)
    chosen = read_snow(case("id_and_name.csv"), station="Birch", **options)
    assert len(chosen.winters) == 10
    assert read_snow(case("id_and_name.csv"), where={"name": "birch"}, **options) == chosen
    with pytest.warns(UserWarning, match="Ort changes from 'Alder' to 'Birch'"):
        read_snow(pack[["date", "swe"]].assign(Ort=np.where(pack.index < 2000, "Alder", "Birch")), unit="mm")
    with pytest.warns(UserWarning, match="swe_north is not"):
        read_snow(pack[["date", "swe"]].assign(swe_north=2 * pack.swe), unit="mm")


def test_ordinary_files_of_other_publishers():
    record = quietly(read_snow, case("cdec.csv"), "VALUE", unit="in water")
    assert np.mean(maxima := list(record.annual_maxima().values())) == pytest.approx(4.325, abs=5e-4)
    assert len(maxima) == 10
    with pytest.raises(ValueError, match="the column UNITS says so"):
        read_snow(case("cdec.csv"), "VALUE", unit="mm water")
    assert len(quietly(read_snow, case("station.smet"), "HS", unit="m", density="layers").winters) == 10


def test_several_readings_a_day():
    with pytest.warns(UserWarning, match="several readings a day.*daily"):
        record = read_snow(case("twice_a_day.csv"), density="layers")
    assert len(record.winters) == 10
    table = {"date": np.repeat(["2001-01-01", "2001-01-02"], 3), "swe": [10, 20, 30, 30, -50, 50]}
    for daily, loads in ("max", [30, 50]), ("mean", [20, 40]):
        assert read_snow(table, unit="mm", daily=daily).load / KPA == pytest.approx(loads)


def test_a_code_for_missing():
    options = {"column": "SNDP", "unit": "in", "density": "layers"}
    with pytest.raises(ValueError, match=r"missing=999\.9"):
        read_snow(case("gsod.csv"), **options)
    assert len(read_snow(case("gsod.csv"), missing=999.9, **options).winters) == 10
    with pytest.raises(ValueError, match=r"line 3.*missing=-999"):
        read_column([41, 38, -999, 45])
    with pytest.warns(UserWarning, match="2 missing"):
        assert read_column([41, "k.A.", -999, 45], missing=[-999, "k.a."]).tolist() == [41, 45]
    with pytest.raises(ValueError, match="code for a missing value"):
        read_history([1, 2, 9999, 0], duration="1 d")


def test_a_date_format_and_rows_to_keep(file):
    path = file("day,grade,load\n2024 030,a,1\n2024 032,a,3\n2024 032,b,7\n2024 033,a,0\n")
    with pytest.raises(ValueError, match="give date_format"):
        read_snow(path, "load", date="day", unit="kPa")
    history = read_history(path, "load", date_format="%Y %j", where={"grade": "a"})
    assert (history.value.tolist(), history.duration.tolist()) == ([1, 3, 0], [2, 1, 0])
    with pytest.raises(ValueError, match=r"one of \['a', 'b'\], got 'c'"):
        read_column(path, "load", where={"grade": "c"})
    with pytest.raises(ValueError, match="must give a year and a day"):
        read_history(path, "load", date_format="%m")


def test_flags_that_are_not_understood_are_named(pack):
    flagged = pack[["date", "swe"]].assign(flag=np.where(pack.index == 200, "bad", "good"))
    with pytest.warns(UserWarning, match="flags in flag are not understood"):
        read_snow(flagged, unit="mm")
    assert len(quietly(read_snow, flagged, unit="mm", where={"flag": "good"}).dates) == len(pack) - 1


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_a_presumed_zero_is_no_observation(pack, file, layout):
    presumed = (pack.date > "2004-01") & (pack.date < "2004-03")
    tenths, marks = (10 * pack.swe).round().where(~presumed, 0), np.where(presumed, "P", "")
    rows = zip(pack.date.str.replace("-", ""), tenths, marks, strict=True)
    if layout == "long":
        record = read_snow(file("".join(f"XX000000001,{d},WESD,{v:.0f},{m},,0,\n" for d, v, m in rows)))
    else:
        text = "DATE,WESD,WESD_ATTRIBUTES\n" + "".join(f'{d},{v:.0f},"{m},,0"\n' for d, v, m in rows)
        record = read_snow(file(text), unit="0.1 mm water")
    assert record.unusable[2004].startswith("partial") and "presumed" in repr(record)


def test_draws_are_taken_by_their_names(file):
    def pf(source):
        floor = td.presets.hemlock_floor_bayesian()
        return td.studies.posterior(floor, source, phi=1.2, beta_se=0.02, rng=1).pf

    right = pf(case("draws.csv"))
    assert right == pytest.approx(0.037, abs=0.003)
    assert pf(case("draws_other_order.csv")) == pf(case("draws_stan.csv")) == right
    with pytest.raises(ValueError, match="lacks mu_n"):
        pf(file(case("draws.csv").read_text().replace("mu_n", "other")))


def test_a_mild_site_has_at_most_one_warning(capsys):
    assert _cli.main(["station", str(case("mild_site.csv")), "--rng", "1"]) == 0
    warned = capsys.readouterr().err.splitlines()
    assert len(warned) <= 1 and all("too short" in line for line in warned)


class Physical:
    """As in forallpeople, its float has lost the prefix of its unit."""

    dimensions, factor = (1, -1, -2), 1

    def __float__(self):
        return 1.4


class Quantity(np.ndarray):
    """As in astropy."""

    unit = "kPa"


@pytest.mark.parametrize("values", [[Physical()] * 12, np.arange(1.0, 13).view(Quantity)])
def test_a_number_with_a_unit_is_refused(values):
    for call in (
        read_column,
        lambda x: read_column({"load": x}),
        td.fit.annual_maximum,
        lambda x: td.fit.annual_maximum(
            dict(zip(range(2001, 2013), x, strict=True)) if isinstance(x, list) else x
        ),
        td.fit.characteristic_value,
        lambda x: td.LoadHistory(value=x, duration=1, time_unit="d"),
        lambda x: td.LoadHistory(value=np.ones(12), duration=x, time_unit="d"),
    ):
        with pytest.raises(TypeError, match="convert the quantities"):
            call(values)


def test_an_array_of_xarray_keeps_its_dates_and_its_unit(pack):
    water = xarray.DataArray(
        pack.swe, {"time": pd.to_datetime(pack.date).to_numpy()}, "time", "swe", {"units": "mm"}
    )
    assert (
        load_50(read_snow(water)) == load_50(read_snow(water.to_dataset())) == pytest.approx(6.94, abs=0.005)
    )
    assert read_column(xarray.DataArray([41.0, 38.5])).tolist() == [41, 38.5]


def test_places_of_stations(file):
    (row,) = listed_stations(file("file,Latitude (S),Longitude (W),Elevation\na.csv,33.4,70.6,-999.9\n"))
    assert (row["latitude"], row["longitude"], row["elevation"]) == (-33.4, -70.6, None)
    with pytest.warns(UserWarning, match="'Height of mast' is not understood"):
        assert "elevation" not in listed_stations(file("file,Height of mast\na.csv,12\n"))[0]


@pytest.mark.parametrize(
    "text",
    [
        "Series,Id,MOR\nA,1,41\nA,2,35\nA,3,47\nA,Mean,41\nB,1,30\nB,2,38\nB,3,34\nB,Mean,34\n",
        "MOR,id\n41,A1\n38,A2\n52,A3\n131,Total\n",
        "id,MOR\n1,41\n2,38\n3,52\n5% fractile,29\n",
        "id,MOR\nMean MOR,43.7\n1,41\n2,38\n3,52\n",
        "MOR\n41\n38\n52\n47\n33\n\n33\n52\n42.2\n",
    ],
)
def test_a_summary_is_found_wherever_it_stands(file, text):
    with pytest.raises(ValueError, match="summary"):
        read_column(file(text), "MOR")


def test_a_gap_in_another_column_is_no_summary():
    for other in [121, 118, 124, 130, 112, None], [1, 2, 3, 4, None, 6]:
        assert read_column({"other": other, "MOR": [41, 42, 45, 33, 36, 39]}, "MOR").size == 6


@pytest.mark.parametrize(
    "status",
    [
        {"broken (x = not broken)": ["", "", "", "x"]},
        {"failure": ["S", "C", "S", "C"]},
        {"failed": [1, 1, 1, 0], "survived": [0, 0, 1, 1]},
    ],
)
def test_a_status_in_doubt_is_refused(status):
    with pytest.raises(ValueError, match=r"survived_if|another column"):
        creep({"time": [5, 80, 900, 8760]} | status)


def test_signs_and_words_for_survivors():
    graded = {"time": [5, 80, 900], "mark": ["B-", "B-", "B+"]}
    assert creep(graded, survived_if="B+").survived.tolist() == [0, 0, 1]
    tests = creep({"time": [5, 80, "run-out"]}, end="100 h")
    assert (tests.time[-1], tests.survived.tolist()) == (100, [0, 0, 1])


def test_a_year_of_two_digits_is_not_in_the_future():
    history = read_history({"Date": ["01/02/60", "01/02/79"], "S": [4, 4]}, date_format="%d/%m/%y")
    assert history.duration.sum() == pytest.approx(19 * 365.25, abs=1)


def test_daily_does_not_blend_stations_in_silence(pack):
    both = pd.concat([pack.assign(Ort="Alp"), pack.assign(Ort="Tal", swe=pack.swe / 2)]).drop(columns="depth")
    with pytest.warns(UserWarning, match="several Ort"):
        read_snow(both.sort_values("date", ignore_index=True), unit="mm", daily="mean")


def test_no_statement_of_a_unit_is_passed_over(pack):
    german = {"date": pack.date, "SH_TAG": pack.depth, "WASH_6": pack.swe / 10}
    with pytest.warns(UserWarning, match="habit of DWD"):
        assert load_50(read_snow(german, unit="cm")) == pytest.approx(6.94, abs=0.005)
    with pytest.raises(ValueError, match="mend one of them"):
        read_snow({"date": pack.date, "swe (mm)": pack.swe, "units": ["cm"] * len(pack)})
    with pytest.raises(ValueError, match="kg/m³"):
        read_snow({"date": pack.date, "swe (cm)": pack.swe, "depth (cm)": pack.depth, "HS (cm)": pack.depth})
