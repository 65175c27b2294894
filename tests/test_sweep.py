import _thread
import concurrent.futures
import csv
import multiprocessing
import os
import signal
import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import timberdol as td


def build(ratio, model):
    roof = td.presets.glulam_roof(model=model, design="lrfd")
    return replace(roof, loads=[roof.loads[0], replace(roof.loads[1], weight=ratio)])


CASES = td.Case.grid(build, ratio=[2, 4, 6], model=["SS", "EK"])
MANY = td.Case.grid(build, ratio=np.linspace(1, 5, 150).tolist(), model=["SS"])


def when_lines_reach(path, count, action):
    def watch():
        while not (path.exists() and path.read_bytes().count(b"\n") > count):
            time.sleep(0.005)
        action()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    return watcher


def test_the_table_is_tidy_and_holds_each_cases_calibration():
    found = td.sweep(CASES, target_beta=3, rng=1)
    assert list(found.to_frame().columns[:5]) == ["case", "ratio", "model", "weight", "factor"]
    assert found["factor"] == pytest.approx(
        [td.calibrate(case.scenario, 3, rng=2).factor for case in CASES], abs=0.002
    )
    assert len(td.sweep({"one": CASES[0].scenario}, phi=[0.4, 0.5], rng=1)) == 2


def test_the_best_phi_and_factor_are_those_of_a_direct_search():
    cases = [replace(case, weight=k) for k, case in enumerate(CASES)]
    found = td.sweep(cases, target_beta=3, beta_se=0.001, rng=1)
    on_a_grid = td.sweep(cases, phi=np.linspace(0.3, 0.7, 7), beta_se=0.001, rng=1).best_phi(3)
    for best, units in (
        (found.best_phi(), [1] * 6),
        (on_a_grid, [1] * 6),
        (found.best_factor(), found["phi_overload"]),
    ):

        def cost(value, units=units):
            betas = [
                td.reliability(case.scenario, value * unit, beta_se=0.001, rng=2).beta
                for case, unit in zip(cases, units, strict=True)
            ]
            return np.average((np.array(betas) - 3) ** 2, weights=range(6))

        direct = optimize.minimize_scalar(cost, bounds=(0.3, 0.9), options={"xatol": 1e-4})
        assert (best.value, best.rms) == pytest.approx((direct.x, np.sqrt(direct.fun)), abs=0.002)
        assert 0 < best.se < 0.001


def test_the_best_factor_has_an_honest_error(floor):
    dead, live = floor.loads
    cases = {f"{k}": replace(floor, loads=[dead, replace(live, weight=k)], period="5 y") for k in (0.5, 4)}
    found = [
        td.sweep(cases, target_beta=3, factor_se=0.01, beta_se=0.02, rng=k).best_factor() for k in range(30)
    ]
    spread = np.std([each.value for each in found], ddof=1) / np.mean([each.se for each in found])
    assert spread == pytest.approx(1, abs=3 / np.sqrt(2 * 29))
    alone = td.sweep({"floor": floor}, target_beta=3, factor_se=0.01, beta_se=0.02, rng=1)
    assert alone.best_factor().value == pytest.approx(alone["factor"][0], rel=1e-5)


def test_workers_and_order_change_no_number():
    local = td.sweep(CASES, target_beta=3, rng=1)
    assert td.sweep(CASES[::-1], target_beta=3, rng=1, workers=5).rows == local.rows[::-1]


@pytest.mark.hangs_under_wine
def test_other_processes_change_no_number():
    local = td.sweep(CASES, target_beta=3, rng=1)
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert td.sweep(CASES, target_beta=3, rng=1, executor=pool) == local


def test_one_failing_case_loses_no_other():
    hopeless = td.Case("hopeless", replace(CASES[0].scenario, strength=td.Normal(mean=3, cov=0.5)))
    with pytest.warns(td.AccuracyWarning, match="1 of the cases failed.*hopeless"):
        found = td.sweep([hopeless, *CASES], target_beta=3, rng=1)
    assert "out of reach" in found.rows[0]["error"]
    assert found.rows[1:] == td.sweep(CASES, target_beta=3, rng=1).rows
    with pytest.warns(td.AccuracyWarning, match="left out"):
        assert len(found.best_factor().cases) == len(CASES)


def test_an_interrupted_sweep_resumes(tmp_path):
    path = tmp_path / "sweep.jsonl"
    when_lines_reach(path, 5, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        td.sweep(MANY, phi=0.5, checkpoint=path)
    kept = path.read_bytes()
    assert 5 < kept.count(b"\n") < len(MANY)
    path.write_bytes(kept + b'{"case": "torn')
    resumed = td.sweep(MANY, phi=0.5, checkpoint=path)
    assert resumed == td.sweep(MANY, phi=0.5, rng=resumed.seed)
    assert path.read_bytes().startswith(kept) and path.read_bytes().count(b"\n") == len(MANY) + 1


def test_a_checkpoint_of_other_cases_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "sweep.jsonl"
    td.sweep(CASES, phi=0.5, rng=1, checkpoint=path)
    before = path.read_bytes()
    changed = [replace(CASES[0], scenario=build(3, "SS")), *CASES[1:]]
    for cases, options, what in (
        (changed, {}, "cases"),
        (CASES, {"phi": 0.6}, "phi"),
        (CASES, {"rng": 2}, "seed"),
    ):
        with pytest.raises(ValueError, match=f"other {what}"):
            td.sweep(cases, **{"phi": 0.5, "rng": 1} | options, checkpoint=path)
    assert path.read_bytes() == before
    path.write_text("notes")
    with pytest.raises(ValueError, match="not a sweep's"):
        td.sweep(CASES, phi=0.5, checkpoint=path)
    assert path.read_text() == "notes"


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "@x", "-2", "007", "1-2", "Mar-1", "\t=1", "roof"]
    td.sweep(dict.fromkeys(names, CASES[0].scenario), phi=9, beta_se=0.1, rng=1).to_csv(
        tmp_path / "table.csv"
    )
    with open(tmp_path / "table.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["case"] for row in rows] == [f"'{name}" for name in names[:-1]] + ["roof"]
    assert float(rows[0]["beta"]) < 0


@pytest.mark.hangs_under_wine
def test_a_dask_cluster_that_loses_a_worker_loses_nothing(tmp_path):
    from distributed import Client, LocalCluster

    path, loopback = (
        tmp_path / "sweep.jsonl",
        {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"},
    )
    scheduler = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, processes=True, scheduler_kwargs=scheduler, **loopback
        ) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        watcher = when_lines_reach(
            path, 10, lambda: os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        )
        found = td.sweep(MANY, target_beta=3, rng=1, executor=client, checkpoint=path)
        watcher.join()
        client.wait_for_workers(2)
        assert victim not in client.run(os.getpid).values()
    assert found == td.sweep(MANY, target_beta=3, rng=1)
