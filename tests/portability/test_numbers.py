"""The kernels' conversions between doubles and text, against Python's."""

import math
import random

import numpy as np
import pytest

from fstgrammar import Transducer
from fstgrammar._native.ngram import Words, read_lines
from tests.machines import TRIALS, plain_machine


def printed(cost):
    rows = []
    transducer = Transducer(plain_machine([], {0: cost}, "log64"), sum_paths=False)
    transducer.write_lines(b"\n", rows.append, layout="all", n=1)
    return b"".join(rows).decode().split("\t")[-1].strip()


def read_cost(field):
    """The cost of a unigram with this logarithm, or None if it is refused."""
    _, costs, *_, fault, _ = read_lines(Words(b""), f"{field}\tword\n".encode(), 1)
    return None if fault else costs[0]


def test_a_cost_is_printed_to_seven_digits():
    rng = random.Random(0)
    costs = [0.1, 1, 100, 1e6, 1e7, 9999999.5, 999999.96, 9.9999996, 0.0001, 0.000099999996, 5e-324]
    for _ in range(1000 * TRIALS):
        half = (rng.randrange(10**6, 10**7) + 0.5) / 10 ** rng.randrange(12)
        costs += [half, math.nextafter(half, 0), math.nextafter(half, math.inf)]
        costs += [rng.randrange(1, 2**14) / 2 ** rng.randrange(12), 10 ** rng.uniform(-6, 9)]
        costs.append(-(10 ** rng.uniform(-300, 300)))
    assert [printed(cost) for cost in costs] == [f"{cost:.7g}" for cost in costs]


def test_a_logarithm_is_read_in_any_notation():
    rng = random.Random(0)
    fields = ["0", "-0", "+1", "-.5", "-5.", "-1E2", "-1e+2", "0e999999999999999999999", "-1e-320"]
    fields += [
        "-0." + "0" * 40 + "1e41",
        "-" + "0" * 30 + "2",
        "-18446744073709551617",
        "0." + "0" * 30,
    ]
    for _ in range(2000 * TRIALS):
        value = -(10 ** rng.uniform(-30, 25))
        fields += [f"{value:.{rng.randrange(25)}{kind}}" for kind in "efg"]
    expected = [np.float32(-float(field) * 2.302585092994045684) for field in fields]
    assert [read_cost(field) for field in fields] == expected


@pytest.mark.parametrize("field", ["-inf", "-Infinity", "-INF", "-1e31"])
def test_a_probability_of_zero(field):
    assert read_cost(field) == math.inf


@pytest.mark.parametrize(
    "field",
    [
        "-",
        "+",
        ".",
        "-.",
        "e5",
        "1e",
        "1e+",
        "1e-x",
        "1.2.3",
        "1,5",
        "0x10",
        "1f",
        "--1",
        "nan",
        "inf",
        "-infinit",
        "-1e999",
        "-1e-999",
        "1e30",
        "５",
    ],
)
def test_what_is_no_logarithm(field):
    assert read_cost(field) is None
