"""`fstc morph inflect`."""

from __future__ import annotations

import json
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    encoding_option,
    json_option,
    keys_option,
    print_json,
    print_lines,
    report,
)
from fstgrammar.cli.lines import Lines
from fstgrammar.cli.morph.analyze import guesser_option
from fstgrammar.cli.morph.questions import Layout, is_header, layout_of
from fstgrammar.errors import InputError, count_of
from fstgrammar.paradigms.results import GUESSED

if TYPE_CHECKING:
    from fstgrammar.paradigms import Analyzer, Inflection

_NONE = "none"
_NO_FORM = None, None, _NONE


@click.command(short_help="Print the forms of a lemma.")
@click.argument("model", type=FILE)
@click.argument("lemma", required=False)
@click.argument("tags", required=False)
@click.option(
    "--known",
    multiple=True,
    metavar="FORM[:TAGS]",
    help="A form that the word has. Repeat it to narrow down the paradigm.",
)
@click.option("-n", "--nbest", type=COUNT, metavar="N", help="Print the N best tables.")
@click.option("--complete", is_flag=True, help="Guess the cells that a known table lacks.")
@click.option(
    "-i", "--input", "source", type=FILE, help="Print one form for each row of lemma and tags."
)
@click.option("--mark", is_flag=True, help="Add a column that says which forms are guessed.")
@encoding_option
@guesser_option
@keys_option
@json_option
def inflect(
    model: str,
    lemma: str | None,
    tags: str | None,
    known: tuple[str, ...],
    nbest: int | None,
    complete: bool,
    source: str | None,
    mark: bool,
    encoding: str | None,
    guesser: str | None,
    keys: tuple[str, ...],
    as_json: bool,
) -> None:
    """Print rows of lemma, form and tags: the table of LEMMA, or its cells that have TAGS.

    LEMMA need not have been seen in training, and --known forms can stand in for it. A blank line
    separates tables. A form that has a colon of its own needs one more after it.

    With --input, each row of lemma TAB tags gets one row. A form between the two is ignored.
    """
    from fstgrammar.paradigms.applying.analyzer import load, load_in_order

    if source is not None:
        if lemma is not None or known or nbest or complete:
            raise click.UsageError(
                "--input does not go with LEMMA, --known, --nbest or --complete."
            )
        lines = Lines(model, (), source, encoding)
        _Rows(load(model, keys, guesser=guesser), lines, mark, as_json).print_all()
        return
    if lemma is None and not known:
        raise click.UsageError("Give LEMMA, some --known forms, or --input.")
    forms = [form.rpartition(":")[::2] if ":" in form else (form, "") for form in known]
    analyzer = load_in_order(model, keys, guesser, lambda: _tag_order(model))
    found = analyzer.tables(lemma, tags, known=forms, nbest=nbest, complete=complete)
    if not found:
        wanted = [f"the lemma {lemma!r}"] * (lemma is not None) + [f"the tags {tags!r}"] * bool(
            tags
        )
        wanted += [f"the form {form!r}" for form in known]
        raise InputError(f"the model makes no table with {' and '.join(wanted)}")
    if as_json:
        print_json(
            table._asdict()
            | {
                "forms": [{"form": f, "tags": t} for f, t in table.forms],
                "cost": cost_number(table.cost),
            }
            for table in found
        )
    else:
        print_lines(["\n\n".join("\n".join(_rows(analyzer, table, mark)) for table in found)])


def _tag_order(model: str) -> list[str]:
    from fstgrammar.build.origins import tag_order

    with warnings.catch_warnings(action="ignore"):  # The build has given those of the sources.
        return tag_order(Path(model))


def _rows(analyzer: Analyzer, table: Inflection, mark: bool) -> Iterator[str]:
    tiers = {}
    if mark and table.tier == GUESSED:
        own = analyzer.tables(table.lemma)
        tiers = {form: t.tier for t in own if t.tier != GUESSED for form in t.forms}
    for form, tags in table.forms:
        tier = tiers.get((form, tags), table.tier)
        yield "\t".join([table.lemma, form, tags, *[tier] * mark])


class _Rows:
    """Answers the rows of --input as they arrive."""

    def __init__(self, analyzer: Analyzer, lines: Lines, mark: bool, as_json: bool) -> None:
        self._analyzer, self._lines, self._mark, self._as_json = analyzer, lines, mark, as_json
        self._tiers: Counter[str] = Counter()
        self._layout: Layout | None = None

    def print_all(self) -> None:
        for number, texts in self._lines.texts():
            if self._layout is None and (first := next(filter(str.strip, texts), None)):
                self._layout = layout_of(first) or Layout()
            self._lines.print_each(number, texts, self._print)
        forms = count_of(self._tiers.total(), "form")
        if self._tiers[GUESSED] and not (self._mark or self._as_json):
            report(f"fstc: guessed {self._tiers[GUESSED]:,} of {forms}; --mark shows which")
        if self._tiers[_NONE]:
            report(f"fstc: the grammar lacks {self._tiers[_NONE]:,} of {forms}")
        if self._lines.failed:
            raise click.exceptions.Exit(1)

    def _print(self, texts: list[str]) -> None:
        layout = self._layout or Layout()
        filled = {text: layout.question(text) for text in texts if layout.is_filled(text)}
        asked = {text: row for text, row in filled.items() if not is_header(*row)}
        found = dict(zip(asked, self._analyzer.inflect_batch(asked.values()), strict=True))
        rows = []
        for text in texts:
            if text not in asked:
                header = "\t".join(["lemma", "form", "tags", *["tier"] * self._mark])
                rows += [header if text in filled else ""] * (not self._as_json)
                continue
            (lemma, tags), answer = asked[text], found[text]
            form, cost, tier = (answer.form, answer.cost, answer.tier) if answer else _NO_FORM
            self._tiers[tier] += 1
            if self._as_json:
                record = {"lemma": lemma, "form": form, "tags": tags, "cost": cost_number(cost)}
                rows.append(json.dumps(record | {"tier": tier}, ensure_ascii=False))
            else:
                rows.append("\t".join([lemma, form or "?", tags, *[tier] * self._mark]))
        print_lines(rows)
