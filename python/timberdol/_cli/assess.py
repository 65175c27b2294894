"""The command assess: one member or many, from a job file."""

import argparse
import dataclasses
import json
from typing import Any

import timberdol as td
from timberdol._files import storage
from timberdol._jobs import timing
from timberdol._jobs.one_stress import OneStress
from timberdol._report import findings

from . import jobs

_OF_A_TABLE = ("csv", "checkpoint")


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--age", help='such as "50 y"; default: that in the file')
    sub.add_argument("--target-annual-beta", type=float, metavar="BETA", help="for each year")
    sub.add_argument("--target-beta", type=float, metavar="BETA", help="for the whole period")
    sub.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help='such as "member.depth=200 mm"'
    )
    sub.add_argument(
        "--capacity",
        action="append",
        default=[],
        metavar="NAME",
        help="also find the most of this load; or the least member.depth, member.width or proof_load",
    )
    sub.add_argument("--duration", help='with --capacity of snow: how long it lies, such as "7 d"')
    sub.add_argument(
        "--table",
        nargs="?",
        const="",
        metavar="FILE",
        help="rank the members of a spreadsheet; alone, those of the job's forces",
    )
    sub.add_argument("--csv", metavar="FILE", help="with --table: write the ranking here")
    sub.add_argument(
        "--checkpoint", metavar="FILE", help="with --table: keep finished members here, and resume from it"
    )
    jobs.reader_option(sub, "--option", "the table")
    sub.add_argument("--phi", type=float, help="only for a scenario with a design equation")


def _job(given: argparse.Namespace) -> td.Job:
    job = jobs.job_file(given.scenario)
    changes = {}
    for pair in given.set:
        key, equals, text = pair.partition("=")
        if not equals:
            raise ValueError(f'--set must be KEY=VALUE, such as "member.depth=200 mm", got {pair!r}')
        changes[key.strip()] = jobs.typed(text) if text.strip() else None
    job = job.changed(changes) if changes else job
    overriding = jobs.chosen(given, "age", "target_annual_beta", "target_beta")
    return dataclasses.replace(job, **overriding) if overriding else job


def _refuse(given: argparse.Namespace, reason: str, *names: str) -> None:
    for name in names:
        if getattr(given, name) not in (None, []):
            raise ValueError(f"--{name.replace('_', '-')} {reason}, got {getattr(given, name)}")


def assess(given: argparse.Namespace) -> None:
    job = _job(given)
    many = given.table is not None or (
        given.csv is not None and job.forces is not None and "member" not in job.forces
    )
    if not many:
        _refuse(given, "needs --table", *_OF_A_TABLE, "option")
    if not given.capacity:
        _refuse(given, "needs --capacity with the name of a snow load", "duration")
    if many or isinstance(job.member, td.Member):
        _refuse(
            given,
            "is for one member of an older file, without [member]",
            "phi",
            "limit_state",
            "max_histories",
        )
        return _many(given, job) if many else _one(given, job)
    _refuse(given, "needs a job with [member]", "capacity")
    return _one_stress(given, job)


def _one(given: argparse.Namespace, job: td.Job) -> None:
    found = job.assess(**jobs.chosen(given, "beta_se", "rng", "workers"))
    options: dict[str, Any] = jobs.chosen(given, "beta_se", "workers") | {"rng": found.seed}
    snow = {load.name for load in job.loads if load.action == "snow"}
    if given.duration and not snow.intersection(given.capacity):
        raise ValueError(f"--duration needs --capacity with the name of a snow load, got {given.capacity}")
    most = [
        job.capacity(name, duration=given.duration if name in snow else None, **options)
        for name in given.capacity
    ]
    if given.json:
        figures = json.loads(storage.result_text(found))
        print(
            json.dumps(figures | ({"capacities": [each.to_dict() for each in most]} if most else {})),
            flush=True,
        )
    else:
        print(found, *("\n".join(each._lines()) for each in most), sep="\n\n", flush=True)
    if given.plot and found.by_year is None:
        raise ValueError(f"--plot draws β by year, and needs a period of a year or more, got {job.period}")
    jobs.draw(given, lambda: td.plot.beta_over_time(found.by_year, target=found.target_annual_beta))
    jobs.write_report(given, found, found.seed, capacities=most or None)


def _many(given: argparse.Namespace, job: td.Job) -> None:
    _refuse(given, "is for one member", "plot", "duration")
    if len(given.capacity) > 1:
        raise ValueError(f"--table takes one --capacity, got {given.capacity}")
    options = jobs.chosen(given, "beta_se", "rng", "workers", "checkpoint") | jobs.reader_options(
        "--option", given.option
    )
    found = job.rank(given.table or None, capacity=next(iter(given.capacity), None), **options)
    seed = vars(found)["_ranked"][1]
    if given.csv:
        found.to_csv(given.csv)
    if given.json:
        print(
            json.dumps(storage.strict({"seed": seed, "version": td.__version__, "rows": found.rows})),
            flush=True,
        )
    else:
        hidden = ("beta_se", "notes", "error")
        shown = {
            name: each
            for name, each in found.columns.items()
            if name not in hidden and any(x is not None for x in each)
        }
        remarks = [f"{row['row']}: {row['notes']}" for row in found.rows if row.get("notes")][:10]
        print(
            td.Table(columns=shown),
            *remarks,
            *[each for each in found.columns["error"] if each][:10],
            sep="\n",
        )
        print(f"Not checked: {'; '.join(job._subject.not_checked())}.", flush=True)
    jobs.write_report(given, found, seed)
    if failed := sum(error is not None for error in found.columns["error"]):
        raise ValueError(f"{failed} of the members could not be assessed")


def _one_stress(given: argparse.Namespace, job: td.Job) -> None:
    subject = job._subject
    assert isinstance(subject, OneStress)
    if job.age is None:
        raise ValueError(
            'assess needs the age of the member: give --age "50 y", or assess = { age = "50 y" } in the file'
        )
    years = timing.years_to_see(
        list(subject.member._schedules().values()), job._age, job._period_hours, job.years
    )
    options: dict[str, Any] = {"beta_se": 0.02} | jobs.chosen(
        given, "beta_se", "max_histories", "limit_state", "rng", "workers"
    )
    found = td.assess.further_service(job.scenario(), given.phi, years=years, **subject.service(), **options)
    beam = [subject.beam, f"{subject.check_in_words()}\n{subject.utilisations}"] if subject.beam else []
    data = [
        part for x in job.sources.fits.values() if hasattr(x, "record") for part in (x.record, x.annual_max)
    ]
    verdicts = {"targets": findings.targets_of(job), "targets_met": findings.verdicts(found, job)}
    finding = "\n".join(findings.of_assessment(found, job))
    jobs.show(given, lambda: json.loads(storage.result_text(found)) | verdicts, finding, found, *beam, *data)
    jobs.draw(given, lambda: td.plot.beta_over_time(found.by_year, target=job.target_annual_beta))
    jobs.write_report(given, found, found.seed)
