"""From a person's files to an answer and a report, through the command."""

import hashlib
import json
import math
import re
import shlex
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import pytest

import timberdol as td
from timberdol._cli import jobs, main

HOSTILE = "<script>document.title='run'</script> $\\bad$"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_the_rafter():
    """In the older form of a job, with a beam of one stress."""
    main(["example", "station"])
    shutil.copy(Path(__file__).parent / "cases" / "one_stress_rafter.toml", "rafter.toml")


def as_json(capsys, line):
    capsys.readouterr()
    assert main([*shlex.split(line), "--json", "--rng", "1"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("name", ["floor", "eurocode", "station", "fit", "committee"])
def test_each_example_runs_as_it_says(name, capsys):
    assert main(["example", name]) == 0
    assert as_json(capsys, jobs.EXAMPLES[name][1])


def test_the_rafter_file_is_the_rafter_of_the_guide(capsys):
    write_the_rafter()
    snow = td.fit.snow_process(td.data.read_snow("station.csv")).process
    today = td.Schedule({"0 y": 0, "51 y": 1}, between="step")
    loads = [
        td.Load("dead", td.loads.Constant(td.Normal(mean=0.5, cov=0.1))),
        td.Load("snow", snow, weight=0.8),
        td.Load("panels", td.loads.Constant(0.15), schedule=today),
    ]
    beam = td.Beam(strength="C24", width="45 mm", depth="195 mm", span="4.2 m", spacing="600 mm", pitch=25)
    expected = beam.scenario(loads=loads, damage=td.presets.gerhards_select_structural(), period="30 y")
    # As an editor on Windows saves it.
    Path("saved.toml").write_bytes(
        Path("rafter.toml").read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-8-sig")
    )
    pasted = Path("rafter.toml").read_text(encoding="utf-8").replace(" = ", " =\xa0")
    Path("pasted.toml").write_text(f"```toml\n{pasted}```\n", encoding="utf-8")
    assert all(td.load_scenario(f"{name}.toml") == expected for name in ("rafter", "saved", "pasted"))
    found = as_json(capsys, "assess rafter.toml --target-beta 3.8 --beta-se 0.05")
    assert found["targets_met"] == {"target_beta": False, "target_annual_beta": True}
    assert found["data_files"] == {
        "station.csv": hashlib.sha256(Path("station.csv").read_bytes()).hexdigest()
    }
    Path("found.json").write_text(json.dumps(found))
    Path("station.csv").unlink()
    assert td.repeat(td.load_result("found.json")).beta == found["beta"]


@pytest.mark.parametrize(
    ("decay", "finding"),
    [
        ("", "no year is clearly"),
        (
            'strength_factor = {points = {"55 y" = 1, "81 y" = 0.6}}\n',
            "in the year 30 from",
        ),
    ],
)
def test_a_worst_year_is_named_only_where_there_is_one(decay, finding, capsys):
    write_the_rafter()
    Path("rafter.toml").write_text(decay + Path("rafter.toml").read_text(encoding="utf-8"), encoding="utf-8")
    assert main(["assess", "rafter.toml", "--beta-se", "0.05", "--rng", "1"]) == 0
    assert finding in capsys.readouterr().out


def test_a_file_changes_a_preset_and_fits_its_data():
    main(["example", "fit"]), main(["example", "station"])
    Path("roof.toml").write_text(
        'format = 1\npreset = "glulam_roof"\nstrength = { data = "strength.csv", column = "MOR", fit = "weibull" }\n'
        '[[loads]]\nname = "snow"\nprocess = { data = "station.csv" }\n'
    )
    roof = td.studies.station_roof(
        td.fit.snow_process(td.data.read_snow("station.csv")), td.presets.glulam_roof()
    )
    strength = td.fit.distribution(td.data.read_column("strength.csv", "MOR"), "weibull").distribution
    assert td.load_scenario("roof.toml") == replace(roof, strength=strength)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("", "", "station rafter.toml", "timberdol assess"),
        ("", "", "assess station.csv", "timberdol station"),
        ("station.csv", "statoin.csv", "assess rafter.toml", "did you mean 'station.csv'"),
        ("spacing", "spaceing", "assess rafter.toml", "beam.spaceing is not a known key"),
        ('"45 mm"', "45", "assess rafter.toml", "width"),
        ('age = "51 y", ', "", "assess rafter.toml", "--age"),
        (
            '"0 y" = 0, "51 y"',
            '"1975 y" = 0, "2026 y"',
            "assess rafter.toml",
            "not a year of the calendar, got 1975",
        ),
        ('age = "51 y"', 'age = "1975 y"', "assess rafter.toml", "age must be a time"),
        ('age = "51 y"', 'age = "51 y", years = [2030]', "assess rafter.toml", "not a year of the calendar"),
        ("beta = 3.5", "beta = 1e-4", "assess rafter.toml", "not a probability"),
        ("process = 0.15", 'process = "0.15 kN/m2"', "assess rafter.toml", "without quotes or a unit"),
        ("process = 0.15", "process = 0,15", "assess rafter.toml", "decimal point"),
        ("4.2 m", "4,2 m", "assess rafter.toml", "decimal point"),
        ('"snow"', "“snow”", "assess rafter.toml", "straight quotes"),
        ("[[loads]]  ", "", "assess rafter.toml", "needs the line [[loads]]"),
        ("process = 0.15", "process = 0.15\nstrength_factor = 0.9", "assess rafter.toml", "above the first"),
        ("select_structural", "select", "assess rafter.toml", "did you mean"),
    ],
)
def test_mistakes_are_named(old, new, line, message, capsys):
    write_the_rafter()
    Path("rafter.toml").write_text(
        Path("rafter.toml").read_text(encoding="utf-8").replace(old, new), encoding="utf-8"
    )
    assert main(line.split()) == 1 and message in capsys.readouterr().err


def test_a_report_in_a_browser_keeps_text_as_text_and_fits_the_page(roof):
    named = replace(roof, loads=[roof.loads[0], replace(roof.loads[1], name=HOSTILE)])
    td.report(
        found := td.assess.further_service(named, 0.8, age="20 y", years=[1, 50], beta_se=0.05, rng=1),
        "a.html",
        title=HOSTILE,
    )
    assert "<script" not in Path("a.html").read_text(encoding="utf-8")
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no browser is installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        page, requests = (
            driver.chromium.launch(executable_path=program).new_page(viewport={"width": 660, "height": 900}),
            [],
        )
        page.on("request", lambda request: requests.append(request.url))
        page.goto(Path("a.html").resolve().as_uri())
        assert page.title() == page.inner_text("h1") == HOSTILE and f"{found.beta:.2f}" in page.inner_text(
            ".finding"
        )
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True, True]
        assert page.evaluate("document.documentElement.scrollWidth") <= 660 and len(requests) == 1


def test_a_laboratorys_own_layout_is_read_by_the_command(capsys):
    main(["example", "fit"])
    loading = "--ramp-rate 600 --time-unit h --end 1y --family weibull"
    expected = as_json(capsys, jobs.EXAMPLES["fit"][1])["damage"]["parameters"]
    strengths = td.data.read_column("strength.csv", "MOR")
    hours = td.data.read_creep_tests("creep.csv", stress=32, ramp_rate=600, time_unit="h", end="1 y").time
    Path("ramp.txt").write_text("\n".join(map(repr, (strengths / 600).tolist())))
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["notes", 1])
    book.active.append(["more", 2])
    sheet = book.create_sheet("2024")
    for row in [["mass", "level", "lasted"], *([k + 0.5, 32, time] for k, time in enumerate(hours.tolist()))]:
        sheet.append(row)
    book.save("held.xlsx")
    line = f"fit ramp.txt --creep held.xlsx --stress level --time lasted {loading}"
    assert main(line.split()) == 1 and "--creep-option sheet=" in capsys.readouterr().err
    line += " --creep-option sheet=2024"
    assert main(line.split()) == 1 and "--ramp-times" in capsys.readouterr().err
    assert as_json(capsys, f"{line} --ramp-times")["damage"]["parameters"] == pytest.approx(
        expected, rel=1e-4
    )


def test_a_bad_fit_in_a_file_is_not_silent():
    Path("strength.csv").write_text("MOR\n" + "\n".join(str(20 + 30 * (k % 2) + k / 100) for k in range(200)))
    Path("roof.toml").write_text('format = 1\npreset = "glulam_roof"\nstrength = { data = "strength.csv" }\n')
    with pytest.warns(td.AccuracyWarning, match="the fit of strength to its data is bad"):
        td.load_scenario("roof.toml")


def test_a_calibrations_report_names_its_material_factor_and_what_moves_k_mod(roof):
    td.report(found := td.calibrate(roof, 3, factor_se=0.005, rng=1), "a.html")
    page = Path("a.html").read_text(encoding="utf-8")
    assert f"γ_M of {found.gamma_m:.2f}" in page and "k_mod changes most with “damage." in page
    td.report(found := td.studies.code_calibration(loads=["permanent"], rng=1), "b.html")
    assert f"k_mod = {found.factors['k_mod'][0]:.2f}" in Path("b.html").read_text(encoding="utf-8")


def rafter_with(*changes):
    write_the_rafter()
    text = Path("rafter.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    Path("rafter.toml").write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        ('age = "51 y"', 'age = "15 y"', "keeps its first value throughout"),
        ('"C24"', "24", "has no scatter"),
        ('{ data = "station.csv" }', '{ kind = "gumbel", mean = 0.6, cov = 0.4 }', "acts for the whole life"),
    ],
)
def test_a_doubt_reaches_the_console_and_the_report(old, new, doubt, capsys):
    rafter_with((old, new))
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert main(["assess", "rafter.toml", "--report", "a.html", "--beta-se", "0.1", "--rng", "1"]) == 0
    assert doubt in capsys.readouterr().err and doubt in Path("a.html").read_text(encoding="utf-8")


def test_a_verdict_is_for_every_year_and_names_its_test(capsys):
    rafter_with(
        ('"51 y" = 1', '"53.5 y" = 8'), ("beta = 3.5", "beta = 3.5, years = [1], proof_load = { snow = 1.5 }")
    )
    found = as_json(capsys, "assess rafter.toml --beta-se 0.05")
    years, annual = found["by_year"]["years"], found["by_year"]["annual_beta"]
    assert years[annual.index(min(annual))] == 3 and years[-1] == 30
    main(f"assess rafter.toml --beta-se 0.05 --rng 2 --target-annual-beta {min(annual)}".split())
    printed = capsys.readouterr().out
    assert "too close to call" in printed and "1.5 units of the load 'snow', for 1 h" in printed


def test_the_printed_combination_gives_the_printed_stress():
    rafter_with(("pitch = 25", 'pitch = 25, service_class = 3, directions = { panels = "plan" }'))
    job = td.load_job("rafter.toml")
    row = job._subject.utilisations.rows[0]
    terms = [map(float, re.findall(r"[\d.]+", term)) for term in row["combination"].split(" + ")]
    assert sum(map(math.prod, terms)) * job.member.unit_stress() == pytest.approx(row["stress"], rel=0.005)
    assert row["combination"].count("pitch") == 1 and row["k_mod"] == 0.65
