"""Formulas are mathematics, not code."""

import pickle

import numpy as np
import pytest

from minsurf import InputError, Wire
from minsurf._wire.formulas import parse_formula, split_formulas


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*t^2 + 1", 19),
        ("-t^2", -9),
        ("2^t^2", 512),
        ("t**-1", 1 / 3),
        ("1/2", 0.5),
        ("1e-1*t + 2.E1", 20.3),
        (" cos(pi*t)\n", -1),
        ("max(t, 4) - atan2(0, 1) + ln(e) + log10(100)", 7),
        ("9^9^9^9", np.inf),
        ("+".join(["t"] * 500), 1500),
    ],
    ids=lambda value: str(value)[:20],
)
def test_values(text, value):
    formula = pickle.loads(pickle.dumps(parse_formula(text, ["t"])))
    assert formula(np.full(2, 3)) == pytest.approx([value, value])


def test_several_variables():
    assert parse_formula("x - y/z", "xyz")(1, 6, [2, 3]).tolist() == [-2, -1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("print(t)", "unknown function 'print'"),
        ("t.real", "only numbers"),
        ("'t'", "no meaning"),
        ("t[0]", "no meaning"),
        ("t if t else t", "only numbers"),
        ("x", "unknown name 'x'; use t"),
        ("2t", r"write products with \*"),
        ("sin(t)cos(t)", r"write products with \*"),
        ("sin(t, t)", "takes 1"),
        ("sin(t", "never closed"),
        ("", "empty"),
        ("9" * 400, "too large"),
        ("(" * 1000 + "t" + ")" * 1000, "nested"),
        ("-" * 9000 + "t", "nested"),
        ("t+" * 6000 + "t", "at most 10,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(text, ["t"])


@pytest.mark.parametrize(
    "text", ["(t+1), max(t, 2), (t)", "((t+1), max(t, 2), (t))", " [(t+1),max(t, 2),(t)] "]
)
def test_splitting(text):
    assert split_formulas(text) == ["(t+1)", "max(t, 2)", "(t)"]


def test_a_wire_from_formulas():
    for formulas in (("cos(t)", "sin(t)", "0"), ("cos(t), sin(t), 0",), ("cos(t)", "sin(t)", 0)):
        assert Wire.from_formulas(*formulas).length == pytest.approx(2 * np.pi, rel=1e-14)
    assert Wire.from_formulas("t", "t^2", interval=(0, 2), closed=False)(2) == pytest.approx([2, 4])
    with pytest.raises(InputError, match="2 or more coordinates"):
        Wire.from_formulas("cos(t)")
