import numpy as np
import pytest

from kmdesk.tables.prepare.advice import advice_for
from kmdesk.tables.prepare.ordered_scales import order_of
from kmdesk.tables.table import Table

RANDOM = np.random.default_rng(0)
BELL, AMOUNTS = RANDOM.normal(50, 10, 300), RANDOM.lognormal(5, 1.3, 300)


def cycled(*values):
    return np.resize(np.array(values), 300)


@pytest.mark.parametrize(
    ("name", "values", "use"),
    [
        ("height", BELL, "number"),
        ("height", np.append(BELL[1:], 5000), "number"),
        ("spend", AMOUNTS, "log"),
        ("spend", AMOUNTS * cycled(0, 1, 1), "log"),
        ("profit", AMOUNTS - 60, "log"),
        ("losses", -AMOUNTS, "log"),
        ("longitude", AMOUNTS / 100, "number"),
        ("Year built", 1900 + AMOUNTS.round(), "number"),
        ("Region", cycled(10, 20, 30, 40, 50), "category"),
        ("smoker", cycled(0, 1), "category"),
        ("children", cycled(0, 1, 2), "number"),
        ("Q1", cycled(1, 2, 3, 4, 5), "number"),
        ("year", cycled(2021, 2022), "skip"),
        ("town", cycled("a", "b", "c"), "category"),
        ("town", cycled(*map(str, range(40))), "skip"),
        ("visits", cycled("Often", "never", "Sometimes", "Don't know"), "ordered"),
        ("same", cycled(4), "skip"),
        ("sparse", BELL * cycled(1, np.nan, np.nan), "skip"),
    ],
)
def test_each_column_gets_a_use_and_a_reason(name, values, use):
    usage = advice_for(Table.from_arrays("t", {name: values, "other": BELL}))[name]
    assert usage.use == use
    assert usage.why


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly Agree",
        "Stimme nicht zu|Teils/teils|Stimme eher zu|Stimme voll und ganz zu",
        "Pas du tout d’accord|Plutôt d’accord|Tout à fait d’accord",
        "Nunca|A veces|Siempre",
        "никогда|иногда|всегда",
        "不同意|一般|非常同意",
        "S|M|L|XL",
        "Very dissatisfied|Neutral|Satisfied",
        "Under 18|18-24|25-64|65+",
        "<$5k|$5k-$20k|$20,000 to $100,000",
        "1 - Never|2|3|10 - Always",
    ],
)
def test_answers_are_put_in_order(scale):
    assert order_of(sorted(scale.split("|"))) == tuple(scale.split("|"))


@pytest.mark.parametrize("kinds", ["red|green|blue", "M|F|X", "1 Main St|2 High St|7 Elm St"])
def test_kinds_have_no_order(kinds):
    assert order_of(kinds.split("|")) == ()


MEASURED = {"age": BELL, "spend": AMOUNTS, "height": BELL[::-1]}


@pytest.mark.parametrize(
    ("columns", "use"),
    [
        (MEASURED | {"ill": cycled("No", "Yes", "")}, "skip"),
        (MEASURED | {"krank": cycled("ja", "nein")}, "skip"),
        (MEASURED | {"ill": cycled(0, 1)}, "skip"),
        (MEASURED | {"sex": cycled("male", "female")}, "category"),
        (MEASURED | {"cat": cycled("no", "yes"), "dog": cycled("yes", "no", "no")}, "category"),
        ({"age": BELL, "ill": cycled("no", "yes")}, "category"),
    ],
)
def test_lone_yes_or_no_after_the_measurements_is_an_outcome(columns, use):
    assert advice_for(Table.from_arrays("t", columns))[list(columns)[-1]].use == use
