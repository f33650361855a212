"""Compares a machine's outputs with those that a case expects."""

from __future__ import annotations

import json
import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from fstgrammar.build.case_lines import Expected
from fstgrammar.errors import FstGrammarError
from fstgrammar.normalization import Normalizer
from fstgrammar.runtime import Result, Transducer
from fstgrammar.runtime.transducer import DEFAULT_LIMIT
from fstgrammar.testing.cases import Case

_SHOWN = 10
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Verdict:
    """How a case went. It prints as the case's place and input, above the difference."""

    case: Case
    difference: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether the machine did as expected."""
        return not self.difference

    def __str__(self) -> str:
        head = f"{self.case.path}:{self.case.line}: {_quote(self.case.input)}"
        return "\n    ".join([head, *self.difference])


def check(case: Case, transducer: Transducer | Normalizer) -> Verdict:
    """Return the verdict on a case. One that cannot be decided fails, and says why."""
    try:
        return Verdict(case, tuple(_difference(case, transducer)))
    except FstGrammarError as error:
        return Verdict(case, (_row("error", error.message),))


def _difference(case: Case, transducer: Transducer | Normalizer) -> list[str]:
    wanted = {expected.output for expected in case.expected}
    limit = {"best": 1, "exactly": len(wanted) + _SHOWN}.get(case.relation, DEFAULT_LIMIT)
    results = transducer.all(case.input, limit)
    found = dict(results)
    undecided = _row("undecided", f"only the best {limit:,} outputs were compared")
    if case.relation == "excludes":
        rows = [_row("forbidden", _list([result])) for result in results if result.output in wanted]
        return rows or [undecided] * results.truncated
    if wanted and not results:
        rejection = transducer.rejection(case.input).message
        return [_row("expected", _list(case.expected)), _row("got", rejection)]
    if not wanted and results:
        return [_row("expected", "no output"), _row("got", _list(results, results.truncated))]
    if case.relation == "best" and case.expected[0].output not in found:
        return _contrast(case.expected[0].output, results[0].output)

    rows = []
    missing = [expected for expected in case.expected if expected.output not in found]
    extra = [result for result in results if result.output not in wanted]
    if missing and not (results.truncated and case.relation == "exactly"):
        rows.append(_row("missing", _list(missing)))
    if extra and case.relation == "exactly":
        rows.append(_row("unexpected", _list(extra, results.truncated)))
    elif missing:
        rows += [_row("got", _list(results)), *[undecided] * results.truncated]
    for output, cost in case.expected:
        if cost is None or output not in found:
            continue
        if not math.isclose(cost, found[output], rel_tol=1e-6, abs_tol=_TOLERANCE):
            rows.append(_row("cost", f"{_quote(output)} costs {found[output]:.7g}, not {cost:.7g}"))
    return rows


def _contrast(expected: str, got: str) -> list[str]:
    """Return two texts above each other, and a caret where they part."""
    pairs = zip(_quote(expected), _quote(got), strict=False)
    shared = [first for first, _ in takewhile(lambda pair: pair[0] == pair[1], pairs)]
    width = sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in shared
    )
    rows = [
        _row("expected", _quote(expected)),
        _row("got", _quote(got)),
        _row("", " " * width + "^"),
    ]
    if unicodedata.normalize("NFC", expected) == unicodedata.normalize("NFC", got):
        rows.append(_row("note", f"only their Unicode forms differ: {expected!a} and {got!a}"))
    return rows


def _list(outputs: Sequence[Expected | Result], has_more: bool = False) -> str:
    shown = [_quote(text) + (f" :: {cost:.7g}" if cost else "") for text, cost in outputs[:_SHOWN]]
    return " | ".join(shown) + " and more" * (has_more or len(outputs) > _SHOWN)


def _quote(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in quoted)


def _row(label: str, text: str) -> str:
    return f"{label:<12}{text}"
