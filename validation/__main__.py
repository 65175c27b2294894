import sys
import time
from pathlib import Path

from . import american, chinese, climates, codes, danish

INTRODUCTION = """\
# Validation against five papers and today's codes

`make validation` computes every figure on this page and writes it. The last section needs the public snow records, in
the folder that `TIMBERDOL_DATA` names. Ours are given ± one standard error. The
[theory](../theory/damage-models.md) gives the equations as we use them, and the [misprints](misprints.md) have their
own page.

The papers' own Monte Carlo error is not small: 6,000 lifetimes leave ±0.04 in a β near 2.1, at 95%. A gap within
that needs no other reason. Curves that a paper only draws are given as ours alone.

The tests also hold the same scenarios to an independent implementation. They allow 0.01 in β and in a factor, plus
the error of the independent value where that is larger than 0.003: 0.02 for k_mod under wind, 0.03 for γ* under dead
load alone, and at most 0.005 for β of the hemlock members. Sharper
[pooled tests](../theory/estimator.md#how-this-is-tested) look for a bias of 0.01 in β.
"""

pages = [INTRODUCTION]
for paper in (
    american.ellingwood,
    american.rosowsky,
    american.fridley,
    danish.sorensen,
    chinese.wu,
    codes.todays_codes,
    climates.climates,
):
    started = time.monotonic()
    pages += paper()
    print(f"{paper.__name__}: {time.monotonic() - started:.0f} s", file=sys.stderr)
Path(sys.argv[1]).write_text("\n".join(page.strip("\n") + "\n" for page in pages), encoding="utf-8")
