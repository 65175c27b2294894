"""The README and the manual's files are true, and its links lead somewhere. `make docs` runs its code."""

import gzip
import re
import runpy
import shlex
from pathlib import Path

import matplotlib
import pytest
import stations
from test_snow_records import long_csv

import timberdol as td
from timberdol._cli import main

ROOT = Path(__file__).parents[1]
MANUAL = sorted(page for page in (ROOT / "docs").rglob("*.md") if "_build" not in page.parts)
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
matplotlib.use("agg")


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.M | re.S)


def prose(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.M | re.S)


@pytest.fixture(autouse=True)
def made_up_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "examples" / "made_up_data.py")


def test_the_job_of_the_guide_and_of_the_readme_is_the_example(capsys):
    Path("guide.toml").write_text(blocks(ROOT / "docs" / "guides" / "existing-member.md", "toml")[0])
    assert td.load_job("guide.toml") == td.load_job("rafter.toml")
    assert main(["assess", "rafter.toml", "--rng", "1"]) == 0
    printed, shown = capsys.readouterr().out.splitlines(), blocks(PAGES[0], "console")[0].splitlines()
    for line in set(shown) - {"..."}:
        (twin,) = (each for each in printed if re.sub(r"\d", "", each) == re.sub(r"\d", "", line))
        figures = ([float(x) for x in re.findall(r"\d+\.\d+", text)] for text in (line, twin))
        assert next(figures) == pytest.approx(next(figures), abs=0.035)


def test_the_readme_shows_the_demo_and_what_it_prints(capsys):
    demo = ROOT / "examples" / "roof.py"
    assert blocks(PAGES[0], "python")[0] in demo.read_text()
    runpy.run_path(demo)
    printed, shown = (
        list(map(float, re.findall(r"\d+\.\d+", text)))
        for text in (capsys.readouterr().out, blocks(PAGES[0], "text")[0])
    )
    assert printed == pytest.approx(shown, abs=0.01)


def test_the_commands_and_the_scenario_file():
    page = ROOT / "docs" / "guides" / "files-and-command.md"
    assert all(main(shlex.split(line)[1:]) == 0 for line in blocks(page, "sh")[0].splitlines())
    Path("floor.toml").write_text(blocks(page, "toml")[0])
    assert len(td.load_scenario("floor.toml").loads[0].process.parts) == 2


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose(page)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose(linked), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_front_page_links_to_every_page():
    index = ROOT / "docs" / "index.md"
    linked = {index.parent / target for target in re.findall(r"\]\(([\w./-]+\.md)", prose(index))}
    assert linked == set(MANUAL) - {index}


def test_the_citation_names_this_version():
    assert f"\nversion: {td.__version__}\n" in text_of(ROOT / "CITATION.cff")


def check_the_tutorial(station, strengths):
    code = blocks(ROOT / "docs" / "tutorial.md", "python")[0]
    assert len(code.splitlines()) < 25
    names = {}
    exec(
        code.replace('"station.csv"', repr(str(station))).replace('"strength.csv"', repr(str(strengths))),
        names,
    )
    model, found = names["roof"].damage.median(), td.calibrate(names["roof"], 3.2, rng=1)
    # A winter's peak lasts from a day to a few weeks.
    assert model.stress_ratio("1 mo") < found.factor < model.stress_ratio("1 d")


@pytest.mark.parametrize("station", ["USW00014837.csv.gz", "snotel_809_tahoe-city.txt"])
def test_the_tutorial_on_real_files(real_data, station):
    check_the_tutorial(real_data / station, real_data / "lamellae.csv")


def test_the_tutorial_on_made_up_twins_of_those_files(tmp_path):
    archive = tmp_path / "twin.csv.gz"
    archive.write_bytes(gzip.compress(long_csv(stations.station().assign(flag="")).encode()))
    for station in archive, stations.write("snotel", tmp_path):
        check_the_tutorial(station, "strength.csv")
