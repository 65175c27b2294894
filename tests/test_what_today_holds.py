"""What an assessment counts as past and as new, and what it says of that."""

import pytest
from existing import OVERLOAD, SNOW, history, member
from support import gap

import timberdol as td
from timberdol import Schedule, _cli, loads
from timberdol.assess import further_service


@pytest.mark.parametrize(
    "schedule",
    [
        Schedule({"0 y": 0, "18250 d": 1, "50 y": 1}, between="step"),
        Schedule({"0 y": 0, "18250 d": 0.5, "18251 d": 1}, between="step"),
        Schedule({"18250 d": 0, "18251 d": 0.5, "18252 d": 1}),
        Schedule({"0 y": 0, "18250 d": 1}, between="step", repeat="100 y"),
    ],
)
def test_several_points_that_are_meant_for_today_all_come_today(schedule):
    def assessed(schedule):
        scenario = member(SNOW, td.Load("panels", loads.Constant(0.2), schedule=schedule), period="10 y")
        return further_service(scenario, age="50 y", proof_load=0.3, **OVERLOAD)

    exact, found = assessed(Schedule({"0 y": 0, "50 y": 1}, between="step")), assessed(schedule)
    assert abs(gap(found, exact)) < 4 and found.proof_pf == pytest.approx(exact.proof_pf, rel=0.2)
    assert "These are new: 'panels' (comes today)" in repr(found)


def test_a_steep_line_near_the_end_of_a_record_needs_an_age():
    panels = td.Load("panels", loads.Constant(0.2), schedule=Schedule({"50 y": 0, "18263.5 d": 1}))
    with pytest.raises(ValueError, match="age is needed"):
        further_service(member(SNOW, panels), past={"snow": history([0], ["50.25 y"])})


def test_an_attic_that_was_empty_until_today_gets_a_load():
    live = loads.Sustained(magnitude=td.Gamma(mean=0.2, sd=0.1), interval=td.Exponential(mean="10 y"))
    attic = member(td.Load("live", live, schedule=Schedule({"0 y": 0, "20 y": 1}, between="step")))
    unknown = further_service(attic, age="20 y", **OVERLOAD)
    assert abs(gap(further_service(attic, past={"live": history([0], ["20 y"])}, **OVERLOAD), unknown)) < 4


def test_the_years_of_an_assessment_are_not_repeated_for_a_new_member(tmp_path):
    found = further_service(member(SNOW), age="50 y", years=[1], beta_se=0.05, rng=1)
    td.save(found.by_year, tmp_path / "years.json")
    with pytest.raises(ValueError, match="repeat the assessment"):
        td.repeat(td.load_result(tmp_path / "years.json"))


@pytest.mark.parametrize(
    ("changes", "asked", "words"),
    [
        ({}, {"past": {"dead": history([0.15, 0.4], ["40 y", "5 y"])}}, "ends at 0.4, but from today"),
        (
            {"time_of_year": "150 d"},
            {"past": {"snow": history([1, 0], ["0.5 y", "9.5 y"])}},
            "covers whole years",
        ),
        (
            {},
            {
                "past": {"snow": history([0, 3, 0], ["9 y", "12 h", "12 h"])},
                "proof_load": 0.1,
                "proof_duration": "2 d",
            },
            "whose place the proof test takes",
        ),
        ({}, {"age": "9 y", "proof_duration": "30 d"}, "changes nothing without a proof_load"),
        ({}, {"age": "9 y", "proof_load": 1.2}, "the proof test breaks"),
    ],
)
def test_what_cannot_count_as_it_was_given_is_warned_of(changes, asked, words):
    with pytest.warns(UserWarning, match=words):
        further_service(member(SNOW, **changes), **asked, beta_se=0.05, rng=1)


def test_a_period_under_a_year_gets_no_annual_verdict(tmp_path, capsys):
    td.save(member(period="90 d"), path := tmp_path / "brief.toml")
    assert (
        _cli.main(["assess", str(path), "--age", "9 y", "--target-annual-beta", "1", "--beta-se", "0.1"]) == 0
    )
    assert (
        "The annual target gets no verdict" in (printed := capsys.readouterr().out) and "meets" not in printed
    )


def test_an_assessment_lists_the_loads_that_were_survived():
    later = td.Load("later", loads.Constant(0.1), schedule=Schedule({"0 y": 0, "26 y": 1}, between="step"))
    text = repr(further_service(member(SNOW, later, period="9 y"), age="20 y", beta_se=0.05, rng=1))
    assert "survived these loads: 'dead' (constant, for 20 y), 'snow' (at random, for 20 y)." in text
    assert "These are new: 'later' (comes in 6 y)." in text
