import numpy as np
import pytest

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError
from fstgrammar.spectral import refinement, to_machine, train
from tests.spectral.series import distance, random_grammar, rows, strings


@pytest.mark.parametrize("states", [1, 2, 4, 7, 10])
def test_singular_vectors_alone_recover_a_random_automaton(states):
    target = random_grammar(states, seed=states)
    fit = train(rows(target, strings(7)), states, refine=False)
    assert distance(fit.grammar, target) < 1e-6


@pytest.mark.parametrize(
    ("states", "tokens", "longest", "share", "stochastic"),
    [
        (6, "a", 14, 1, False),
        (3, "abc", 5, 0.3, False),
        (5, "ab", 7, 0.6, True),
    ],
)
def test_recovery_from_other_sets_of_strings(states, tokens, longest, share, stochastic):
    target = random_grammar(states, tokens, stochastic=stochastic)
    fit = train(rows(target, strings(longest, tokens, share)), states)
    assert distance(fit.grammar, target) < 1e-6


def test_completion_alone_recovers_the_missing_values():
    target = random_grammar(4)
    fit = train(rows(target, strings(7, share=0.6)), 4, refine=False)
    assert distance(fit.grammar, target) < 1e-6


@pytest.mark.parametrize("share", [1, 0.6])
def test_spare_states_are_dropped(share):
    target = random_grammar(3)
    with pytest.warns(FstGrammarWarning, match="from 5 to 3: the Hankel matrix has rank 3"):
        fit = train(rows(target, strings(7, share=share)), 5)
    assert distance(fit.grammar, target) < 1e-6


@pytest.mark.parametrize(("texts", "states"), [(strings(4), 3), (strings(2) + strings(5)[-2:], 2)])
def test_too_few_or_too_short_strings_lower_the_states(texts, states):
    with pytest.warns(FstGrammarWarning, match=f"from 9 to {states}: .* cannot determine more"):
        train(rows(random_grammar(9), texts), 9, refine=False)


def test_a_perfect_fit_that_is_one_of_many_is_reported():
    texts = ["a " * n for n in range(12)] + ["b"]
    with pytest.warns(FstGrammarWarning, match="leave 3 of its weights open"):
        train(rows(random_grammar(2), texts), 2)


def test_noise_is_averaged_away():
    target, texts = random_grammar(3), strings(7)
    exact = target.values(texts)
    noisy = exact * (1 + np.random.default_rng(0).normal(0, 0.01, len(texts)))
    found = train(zip(texts, noisy, strict=True), 3).grammar.values(texts)
    assert np.linalg.norm(found - exact) < 0.6 * np.linalg.norm(noisy - exact)


def test_a_nonnegative_model_can_be_exported():
    target = random_grammar(2, stochastic=True)
    fit = train(rows(target, strings(5)), 2, nonnegative=True)
    assert distance(fit.grammar, target) < 1e-6
    assert to_machine(fit.grammar).semiring == "log"


def test_a_large_model_is_refined_by_its_gradient(monkeypatch):
    monkeypatch.setattr(refinement, "MAX_DENSE_WEIGHTS", 0)
    texts = [(), (0,), (1, 0), (1, 1, 0)]
    for nonnegative in (False, True):
        problem = refinement.Problem(("a", "b"), texts, np.arange(4.0), 2, nonnegative)
        point = np.random.default_rng(0).normal(size=12)
        steps = np.eye(12) * 1e-6
        expected = [(problem.error(point + s) - problem.error(point - s)) / 2e-6 for s in steps]
        assert problem.gradient(point)[1] == pytest.approx(expected, abs=1e-5)
        assert problem.error(problem.solve(point, 0, 30, 0)) < 1e-3


@pytest.mark.filterwarnings("ignore::fstgrammar.errors.FstGrammarWarning")
@pytest.mark.parametrize("nonnegative", [False, True])
@pytest.mark.parametrize(
    "values",
    [
        {"": 2},
        {"a": 0, "b": 0},
        {"a b c": 5},
        {"a": 1e-200, "a a": 1e-300},
        {text: float(text == "a b") for text in strings(5)},
        {text: text.count("a") for text in strings(4)},
    ],
)
def test_plain_cases(values, nonnegative):
    found = train(values, 3, nonnegative=nonnegative, restarts=0).grammar.values(values)
    assert found == pytest.approx(list(values.values()), abs=1e-4 * max(values.values()))


def test_bad_examples():
    with pytest.warns(FstGrammarWarning, match="'a' has several values"):
        assert train([("a", 1), ("a", 3)], 1).grammar.value("a") == pytest.approx(2)
    for examples, states in [({}, 1), ({"a": np.nan}, 1), ({"a": 1}, 0)]:
        with pytest.raises(InputError):
            train(examples, states)
    with pytest.raises(LimitError, match="1,001 tokens"):
        train({"a " * 1001: 1}, 1)
