"""The report on the calibration of a code."""

import timberdol as td
from timberdol.studies import CodeCalibration

from . import page
from .member_inputs import in_words
from .page import Page, decimals, picture, table

_MOST_CASES = 1000
_FOUND = {"k_mod": "k_mod for each load", "gamma_m": "γ_M for each material", "both": "γ_M, and then k_mod"}


def _finding(found: CodeCalibration) -> list[str]:
    aim = "the β that it has in the short term" if found.target_beta is None else f"β = {found.target_beta:g}"
    models = len(set(found.factors.columns["model"]))
    lines = [
        f"These factors come nearest to giving each of {len(found.cases) // models:,} "
        f"design cases {aim}, over 50 years."
    ]
    if found.find != "k_mod":
        gammas = {(row["material"], row["model"]): row["gamma_m"] for row in found.factors.rows}
        lines += [
            f"γ_M of {material} is {value:.2f}, by the model “{model}”."
            for (material, model), value in gammas.items()
        ]
    for row in found.classes.rows if found.find != "gamma_m" else ():
        span = " to ".join(dict.fromkeys(f"{row[end]:.2f}" for end in ("least", "most")))
        interval = f", and {row['low']:.2f} to {row['high']:.2f} as an interval" if row.get("low") else ""
        lines.append(
            f"{row['load'].capitalize()} load: k_mod = {span}{' over the models' if ' to ' in span else ''}{interval}. "
            f"EN 1995 has {row['en1995']:g}."
        )
    permanent = (
        "Each case also passes the check of its permanent load alone. Where that check governs, no k_mod of the "
        "variable load can change its β."
    )
    return [*lines, found._of_intervals(), permanent]


def of_code_calibration(found: CodeCalibration) -> Page:
    cases, code = found.cases.columns, td.DesignCode()
    inputs = {
        "Target": "each case's own β without damage"
        if found.target_beta is None
        else f"β = {found.target_beta:g} in 50 years",
        "What may change": _FOUND[found.find],
        "Materials": ", ".join(dict.fromkeys(cases["material"])),
        "Variable load over all load": ", ".join(
            f"{each:.2g}" for each in dict.fromkeys(cases["variable_share"])
        ),
        "Own weight over permanent load": ", ".join(
            f"{each:g}" for each in dict.fromkeys(cases["self_weight_share"])
        ),
        "Governing combinations": ", ".join(dict.fromkeys(map(str, cases["combination"]))),
        "Load factors, unless build changed them": f"γ_G = {code['gamma_g']:g} and γ_Q = {code['gamma_q']:g}",
        "Strengths, loads and their uncertainties": code._entry("variable_loads").source,
    }
    inputs |= {f"Damage model “{name}”": in_words(model) for name, model in found.models.items()}
    inputs |= {f"{row['load'].capitalize()} load": row["modelled as"] for row in found.classes.rows}
    factors = [
        {"Load": x["load"], "Material": x["material"], "Model": x["model"], "k_mod": decimals(x["k_mod"], 3)}
        | {
            "90% from the tests": f"{x['low']:.3f} to {x['high']:.3f}"
            if x.get("low") and x["low"] < x["high"]
            else ""
        }
        | {"γ_M": decimals(x["gamma_m"]), "β short-term": decimals(x["beta_short"])}
        | {"β today": decimals(x["beta_before"]), "β calibrated": decimals(x["beta_after"])}
        for x in sorted(found.factors.rows, key=lambda row: found.classes.columns["load"].index(row["load"]))
    ]
    codes = [
        {
            "Load": x["load"],
            "Class": x["class"],
            "Ours, least": decimals(x["least"]),
            "Ours, most": decimals(x["most"]),
        }
        | {"EN 1995": decimals(x["en1995"]), "NDS λ": decimals(x["nds"]), "CSA 0.8 K_D": decimals(x["csa"])}
        for x in found.classes.rows
    ]
    caption = (
        "The β of each case under today's factors (open marks) and the calibrated ones (filled), with a mark for each "
        "damage model. Within each load, the variable share grows to the right."
    )
    return Page(
        title="Calibration of a code",
        finding=_finding(found),
        sections=[
            ("Inputs", [table(({"Input": k, "Value": v} for k, v in inputs.items()), _MOST_CASES)]),
            (
                "The factors",
                [
                    table(factors, _MOST_CASES),
                    picture(lambda ax: td.plot.code_calibration(found, ax=ax), caption, 3.8),
                ],
            ),
            ("Beside the codes", [table(codes), ("p", "The codes' values are from secondary sources.")]),
        ],
        limits=[
            page.OF_DAMAGE_MODELS,
            page.OF_BETA,
            "Each case has one stress and one variable load, in a dry climate.",
        ],
    )
