"""The manual's code runs, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import matplotlib
import pytest

import timberdol as td
from timberdol._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
matplotlib.use("agg")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.fixture(autouse=True)
def made_up_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "examples" / "made_up_data.py")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_the_code_of_a_page_runs(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["td"] is td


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
    page = ROOT / "docs" / "files.md"
    assert all(main(shlex.split(line)[1:]) == 0 for line in blocks(page, "sh")[0].splitlines())
    Path("floor.toml").write_text(blocks(page, "toml")[0])
    assert len(td.load_scenario("floor.toml").loads[0].process.parts) == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize("station", ["USW00014837.csv.gz", "snotel_809_tahoe-city.txt"])
def test_the_tutorial_on_real_files(real_data, station):
    code = blocks(ROOT / "docs" / "tutorial.md", "python")[0]
    assert len(code.splitlines()) < 25
    names = {}
    exec(
        code.replace("station.csv", str(real_data / station)).replace(
            "strength.csv", str(real_data / "lamellae.csv")
        ),
        names,
    )
    model, found = names["roof"].damage.median(), td.calibrate(names["roof"], 3.2, rng=1)
    # A winter's peak lasts from a day to a few weeks.
    assert model.stress_ratio("1 mo") < found.factor < model.stress_ratio("1 d")
