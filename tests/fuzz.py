"""Feeds a reader damaged files. It may read them or refuse them, but not crash, stall or let a NaN through."""

import contextlib
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

import timberdol as td

RELEASED = Path(__file__).parent / "released"
PIECES = [
    *(bytes([each]) for each in b"\"',;\t\n\r #-.eE0919[]{}()=*/:\x00\xff"),
    *b"nan inf 1e999 1e-320 -9999 1e30 0 -1 true null [] {}".split(),
    *b"\xef\xbb\xbf 0000-00-00 9999-12-31 sep= WESD alpha sigma ** if".split(),
    "−٣²".encode(),
    b"9" * 400,
]


def snow_samples():
    days = np.arange("2001-11-01", "2002-04-01", dtype="datetime64[D]").astype(str)
    water = [min(k, 150 - k) * 9 for k in range(len(days))]
    both = [
        (day.replace("-", ""), name, value)
        for day, value in zip(days, water, strict=True)
        for name in ("WESD", "SNWD")
    ]
    yield "".join(f"XX000000001,{day},{name},{value},,,0,\n" for day, name, value in both)
    yield "STATION,DATE,SNWD,WESD,WESD_ATTRIBUTES\n" + "".join(
        f'XX000000001,{d},{v},{v},",,0"\n' for d, v in zip(days, water, strict=True)
    )
    yield "# Made up\nDate,Snow Water Equivalent (in)\n" + "".join(
        f"{d},{v / 100}\n" for d, v in zip(days, water, strict=True)
    )
    yield "".join(
        f"XX000000001{month}{name}{'  120  0' * 31}\n"
        for month in (200112, 200201, 200202, 200203)
        for name in ("WESD", "SNWD")
    )


def table(path):
    for read in (
        lambda: td.data.read_column(path, "load"),
        lambda: td.data.read_column(path),
        lambda: td.data.read_history(path, "load", time_unit="d").duration,
        lambda: td.data.read_creep_tests(path, time="load", stress=3, time_unit="h", ramp_rate=1).time,
    ):
        with contextlib.suppress(ValueError):
            assert np.isfinite(read()).all()


def snow(path):
    record = td.data.read_snow(path)
    assert np.isfinite(np.concatenate([record.load, *record.winters.values()])).all() and repr(record)


def scenario(path):
    loaded = td.load_scenario(path)
    td.save(loaded, path)
    assert td.load_scenario(path) == loaded


def formula(path):
    model = td.damage.Formula(path.read_text(errors="replace"), constants={"a": 40, "b": 50}, time_unit="d")
    assert np.isfinite(
        td.accumulate(model, stress_ratio=[0, 0.7], end_ratio=0.7, duration="1 d").damage
    ).all()
    assert not np.isnan(model.time_to_failure(0.6, time_unit="d"))


def checkpoint(path):
    td.sweep({"roof": td.load_scenario(RELEASED / "roof-1.toml")}, target_beta=3, checkpoint=path, workers=1)


def stored(pattern):
    return [path.read_text() for path in sorted(RELEASED.glob(pattern))]


READERS = {
    "table": (
        table,
        lambda: [
            'Title\ndate,load,note\n2024-01-30,1.5,a\n2024-02-01,2,"b, c"\n',
            "date;load\n30.01.2024;1.234,5\n1.2.2024;3\n",
            "1.5\n2\n",
            "from,to,load\n2024-01-30,2024-02-01,1.5\n2024-03-01,2024-03-02,2\n",
            "time (d),duration,load\n0,3 h,1.5\n2,1 w,2\n",
        ],
    ),
    "snow": (snow, lambda: list(snow_samples())),
    "scenario": (scenario, lambda: stored("*.toml")),
    "result": (lambda path: repr(td.load_result(path)), lambda: stored("*.json")),
    "checkpoint": (checkpoint, lambda: stored("*.jsonl")),
    "formula": (
        formula,
        lambda: [
            "exp(b*sigma - a)",
            "max(sigma - 0.5, 0)**b * a + (alpha/9 if sigma > 0.5 else 0)",
            "sinh(b*sigma)/exp(a)/(1 - alpha)",
        ],
    ),
}


def damaged(sample, rng):
    parts = re.findall(rb"[\w.]+|\W", sample) if rng.random() < 0.7 else sample.splitlines(keepends=True)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(parts) + 1)
        new = rng.choice(
            [[], [rng.choice(PIECES)], [rng.choice(PIECES)], rng.sample(parts, min(len(parts), 1))]
        )
        parts[at : at + rng.choice([0, 1, 1, 1, 3, len(parts)])] = new
    return b"".join(parts)


def faults(reader, seeds):
    """The content and the trace of each file that does harm."""
    read, samples = READERS[reader][0], READERS[reader][1]()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        for seed in seeds:
            rng, path = random.Random(seed), Path(folder, "file")
            path.write_bytes(content := damaged(rng.choice(samples).encode(), rng))
            try:
                read(path)
            except ValueError:
                pass
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                yield seed, content, traceback.format_exc(-2)


if __name__ == "__main__":
    end, seen, tried = time.monotonic() + float(sys.argv[2]), set(), 0
    while (started := time.monotonic()) < end:
        for seed, content, trace in faults(sys.argv[1], range(tried, tried + 100)):
            if (place := trace.rsplit("File", 1)[-1].split("\n")[0]) not in seen:
                seen.add(place)
                print(f"seed {seed}: {content[:200]!r}\n{trace[-600:]}", flush=True)
        if time.monotonic() - started > 30:
            print(f"the hundred seeds from {tried} stall", flush=True)
        tried += 100
    print(f"{sys.argv[1]}: {tried:,} files, {len(seen)} faults")
