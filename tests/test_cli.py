import json
import os
import subprocess
import sys
import sysconfig
from dataclasses import replace
from pathlib import Path

import pytest

import timberdol as td
from timberdol._cli import main


def not_found():
    """In this system's words."""
    with pytest.raises(FileNotFoundError) as caught:
        os.stat("nowhere.toml")
    return caught.value.strerror


@pytest.fixture(autouse=True)
def starter(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["example", "roof.toml"]) == 0
    capsys.readouterr()


@pytest.fixture
def run(capsys):
    def call(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return call


def test_the_starter_file_is_the_roof_of_the_paper():
    assert td.load_scenario("roof.toml") == td.presets.glulam_roof(design="lrfd")


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("run roof.toml --phi 0.5 0.7", lambda roof: td.reliability(roof, [0.5, 0.7], rng=1)),
        (
            "run roof.toml --phi 0.9 --lifetimes 1e4",
            lambda roof: td.simulate(roof, 0.9, lifetimes=10**4, rng=1),
        ),
        ("calibrate roof.toml --target-beta 2.5", lambda roof: td.calibrate(roof, 2.5, rng=1)),
    ],
)
def test_table_json_and_picture(run, line, call):
    expected = call(td.load_scenario("roof.toml"))
    assert run(f"{line} --rng 1 --plot picture.png").out == f"{expected}\n"
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
    Path("result.json").write_text(run(f"{line} --rng 1 --json").out)
    assert td.load_result("result.json") == expected


def test_a_sweep(run):
    line = "sweep roof.toml --target-beta 3 --vary loads.snow.weight=2,4 --vary damage.b=45,50 --checkpoint done.jsonl"
    assert "Best factor" in run(f"{line} --csv table.csv --plot sweep.svg").out
    rows = json.loads(run(f"{line} --json").out)["rows"]
    roof = td.load_scenario("roof.toml")
    assert rows[2]["factor"] == pytest.approx(
        td.calibrate(replace(roof, damage=replace(roof.damage, b=45)), 3, rng=1).factor, abs=0.002
    )
    assert len(Path("table.csv").read_text().splitlines()) == 5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run nowhere.toml --phi 1", f"nowhere.toml: {not_found()}"),
        ("run roof.toml --phi 0", "phi must be a positive number, got 0"),
        ("run roof.toml --phi 1 --plot x.bmp", "ending of --plot"),
        ("sweep roof.toml --phi 1 --vary loads.snw.weight=1", "did you mean 'snow'"),
        ("sweep roof.toml --phi 1 --vary damage.bb=1", "damage.bb is not a known key"),
        ("example roof.toml", "there already"),
    ],
)
def test_bad_input(run, line, message):
    printed = run(line, 1)
    assert message in printed.err and not printed.out


def test_the_installed_command_exits_without_a_traceback():
    done = subprocess.run(
        [Path(sysconfig.get_path("scripts"), "timberdol"), "run", ".", "--phi", "1"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and done.stderr.startswith("timberdol: ") and "Traceback" not in done.stderr


def test_the_import_is_lean_and_a_missing_extra_says_what_to_install():
    script = (
        "import sys, timberdol as td; assert not {'scipy', 'pandas', 'matplotlib', 'tqdm'} & set(sys.modules);"
        "sys.modules['scipy'] = None; td.fit"
    )
    assert (
        'pip install scipy, or ".[fit]"'
        in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )


def test_an_output_never_replaces_an_input(run):
    Path("cases.csv").write_text("period\n10 y\n")
    printed = run("assess roof.toml --table cases.csv --csv ./cases.csv", 1)
    assert "also an input" in printed.err and Path("cases.csv").read_text() == "period\n10 y\n"


def test_wildcards_that_the_shell_has_left_are_expanded(run):
    Path("second.toml").write_bytes(Path("roof.toml").read_bytes())
    assert run("sweep *.toml --phi 1 --rng 1").out == run("sweep roof.toml second.toml --phi 1 --rng 1").out


def test_a_closed_pipe_ends_the_command_quietly():
    command = [sys.executable, "-m", "timberdol", "run", "roof.toml", "--phi", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("path", [r"C:\Users\me\snow.csv", r"data\new.csv"])
def test_a_windows_path_in_double_quotes_gets_its_remedy(run, path):
    Path("pasted.toml").write_text(f'format = 1\n[[loads]]\nname = "snow"\nprocess = {{ data = "{path}" }}\n')
    assert "single quotes" in run("run pasted.toml --phi 1", 1).err


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks a file that is open")
def test_an_output_that_is_open_elsewhere_is_refused_before_the_work(run):
    with open("held.csv", "w"):
        assert "close it" in run("sweep missing.toml --phi 1 --csv held.csv", 1).err
    found = td.reliability(td.load_scenario("roof.toml"), 1, rng=1)
    with open("held.json", "w"), pytest.raises(PermissionError, match="close it"):
        td.save(found, "held.json")
    assert not list(Path().glob("*.tmp"))
