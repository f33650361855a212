"""Reads the tests of Thrax grammars: lines of rule, input and output, separated by tabs."""

from __future__ import annotations

import re
from pathlib import Path

from fstgrammar.build.case_lines import Expected, has_arrow
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import display_name
from fstgrammar.files.text import read_lines
from fstgrammar.testing.cases import Case, Subject

STACK_SIGN = re.compile(r"[$:]")
"""It stands between a rule, its parentheses and their stacks."""

_RULE = re.compile(r"[A-Za-z_]\w*(?:[$:][A-Za-z_]\w*){0,2}", re.ASCII)
_SUFFIXES = (".tsv", ".txt")


def read_rule_table(path: Path, encoding: str | None) -> list[Case]:
    """Return a case for each line. One without an output says that the input is rejected.

    Raises:
        InputError: a line has another shape.
    """
    name, subjects, cases = display_name(path), dict[str, Subject](), []
    for number, cells in _rows(path, encoding):
        if not _is_case(cells):
            message = "expected a rule's name, an input and an output, separated by tabs"
            raise InputError(message, path=name, line=number)
        rule, text, *output = cells
        subject = subjects.setdefault(rule, Subject(key=rule, line=number, is_rule=True))
        expected = tuple(map(Expected, output))
        cases.append(Case(name, number, subject, text, "best" if output else "exactly", expected))
    return cases


def is_rule_table(path: Path, encoding: str | None) -> bool:
    """Return whether a file that was named as a test is such a table, and has no arrows."""
    rows = [cells for _, cells in _rows(path, encoding)] if path.is_file() else []
    fitting = [cells for cells in rows if _is_case(cells) and not has_arrow("\t".join(cells))]
    is_plain = any(len(cells) == 3 for cells in fitting) or grammar_of(path) is not None
    return is_plain and 2 * len(fitting) > len(rows)


def tests_a_grammar(path: Path, encoding: str | None) -> bool:
    """Return whether a file in a folder is such a table, and not a grammar's own list of words."""
    if path.suffix not in _SUFFIXES or (grammar := grammar_of(path)) is None:
        return False
    try:
        exports = re.findall(r"\bexport\s+(\w+)", "\n".join(read_lines(grammar, encoding)))
        rules = [STACK_SIGN.split(cells[0])[0] for _, cells in _rows(path, encoding)]
        return 2 * sum(map({*exports}.__contains__, rules)) > len(rules) and is_rule_table(
            path, encoding
        )
    except FstGrammarError:
        return False


def grammar_of(table: Path) -> Path | None:
    """Return the grammar of a table's name, beside it or one folder up."""
    above = table.parent.parent if table.parent.name not in ("", "..") else table.parent / ".."
    stems = dict.fromkeys([table.stem, table.stem.removesuffix("_test")])
    paths = (folder / f"{stem}.grm" for folder in (table.parent, above) for stem in stems)
    return next(filter(Path.is_file, paths), None)


def _rows(path: Path, encoding: str | None) -> list[tuple[int, list[str]]]:
    """As in the testers of Thrax, several tabs count as one."""
    lines = enumerate(read_lines(path, encoding), 1)
    return [
        (number, [cell for cell in line.split("\t") if cell])
        for number, line in lines
        if line.strip() and not line.startswith("#")
    ]


def _is_case(cells: list[str]) -> bool:
    return len(cells) in (2, 3) and _RULE.fullmatch(cells[0]) is not None
