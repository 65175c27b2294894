"""The calculation sheet."""

import html
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import timberdol as td
from timberdol._cli import jobs, main

HOSTILE = "<script>document.title='run'</script> $\\bad$"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(path):
    page = Path(path).read_text(encoding="utf-8")
    return " ".join(html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.S)).split())


@pytest.mark.parametrize(
    ("name", "file", "words"),
    [
        (
            "rafter",
            "rafter",
            ["✓ MEETS THE TARGET", "As it stands 0.90, passes", "After: with panels 0.99", "0.217 kN/m2"],
        ),
        ("library", "library", ["✗ DOES NOT MEET", "without dwelling", "psi", "500 kg/m³ assumed"]),
        ("hall", "hall_beam", ["k_crit", "w_fin", "at support 2"]),
        ("hall", "hall_post", ["k_c,z", "equation 6.24"]),
    ],
)
def test_each_example_has_a_sheet_that_repeats(name, file, words, capsys):
    main(["example", name])
    assert jobs.EXAMPLES[name][1].startswith("assess")
    capsys.readouterr()
    assert main(["assess", f"{file}.toml", "--report", "a.html", "--beta-se", "0.05", "--rng", "1"]) == 0
    sheet, page = text_of("a.html"), Path("a.html").read_text(encoding="utf-8")
    assert [each for each in [*words, "Not checked", "Checked by", td.__version__] if each not in sheet] == []
    assert not re.search(r"\w\(\w+=", sheet), "Python code on the sheet"
    *_, printed, command = map(html.unescape, re.findall(r"<pre>(.*?)</pre>", page, re.S))
    Path("printed.toml").write_text(printed, encoding="utf-8")
    assert tomllib.loads(printed) and td.load_job("printed.toml") == td.load_job(f"{file}.toml")
    assert shlex.split(command)[1:3] == ["assess", f"{file}.toml"] and command.endswith("--rng 1")


def test_the_design_forces_on_the_sheet_add_up():
    main(["example", "rafter"])
    td.report(td.load_job("rafter.toml").assess(beta_se=0.1, rng=1), "a.html", capacities=[])
    sums, total = re.search(r"M_y = ([^=]*) = ([\d.]+) kNm", text_of("a.html")).groups()
    assert eval(re.sub(r"kNm \(.*?\)", "", sums).replace("×", "*")) == pytest.approx(float(total), rel=1e-3)
    assert f"M_y,d = {total} kNm" in text_of("a.html")


def test_in_a_browser_text_stays_text_and_the_client_has_one_page():
    main(["example", "rafter"])
    changes = dict.fromkeys(("title", "author", "project", "member.source", "loads.snow.source"), HOSTILE)
    job = td.load_job("rafter.toml").changed(
        changes | {"loads.panels.name": HOSTILE, "member.depth": "160 mm"}
    )
    td.report(job.assess(beta_se=0.05, rng=1), "a.html")
    assert "<script" not in Path("a.html").read_text(encoding="utf-8")
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no browser is installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page(
            viewport={"width": 658, "height": 994}
        )
        page.goto(Path("a.html").resolve().as_uri())
        page.emulate_media(media="print")
        assert page.title() == HOSTILE and page.inner_text(".banner.fail").startswith("✗ DOES NOT MEET")
        assert page.evaluate("document.documentElement.scrollWidth") <= 658
        assert page.evaluate("document.querySelector('.summary').getBoundingClientRect().bottom") <= 994
