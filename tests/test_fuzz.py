import json

import fuzz
import pytest

import timberdol as td


@pytest.mark.parametrize("reader", fuzz.READERS)
def test_damaged_files_are_read_or_refused(reader):
    assert list(fuzz.faults(reader, range(150))) == []


@pytest.mark.parametrize(
    ("name", "field", "value"),
    [
        ("assessment", "phi", {}),
        ("assessment", "beta_se", 10**400),
        ("form", "phi", 10**400),
        ("form", "design_point", {"a": []}),
        ("simulation", "phi", []),
        ("simulation", "lifetimes", 0),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_result_with_a_field_of_the_wrong_kind_is_refused(tmp_path, name, field, value):
    stored = json.loads((fuzz.RELEASED / f"{name}-1.json").read_text())
    (tmp_path / "result.json").write_text(json.dumps(stored | {field: value}))
    with pytest.raises(ValueError, match=f"{field} must be"):
        td.load_result(tmp_path / "result.json")


def test_a_depth_of_next_to_nothing_overflows_no_ratio(tmp_path):
    wide = list(fuzz.snow_samples())[1]
    (tmp_path / "wide.csv").write_text(wide.replace("11-02,9,", "11-02,1e-320,"))
    assert td.data.read_snow(tmp_path / "wide.csv").load.max() == pytest.approx(67.5 * 0.00980665)


def test_one_element_in_another_letter_case_is_not_dropped(tmp_path):
    long = next(fuzz.snow_samples())
    (tmp_path / "clean.csv").write_text(long)
    (tmp_path / "mixed.csv").write_text(long.replace("20020115,WESD", "20020115,Wesd"))
    assert td.data.read_snow(tmp_path / "mixed.csv") == td.data.read_snow(tmp_path / "clean.csv")
