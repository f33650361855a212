"""`fstc morph`, but for the commands that have files of their own."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    OrderedGroup,
    json_option,
    keys_option,
    output_option,
    print_json,
    print_lines,
    quiet_option,
    report,
    table_options,
)
from fstgrammar.cli.morph.analyze import analyze, guesser_option
from fstgrammar.cli.morph.coverage import coverage
from fstgrammar.cli.morph.inflect import inflect
from fstgrammar.errors import InputError, count_of, suggestion

if TYPE_CHECKING:
    from fstgrammar.paradigms.models.model import ModelName

_layout_options = table_options("form,lemma,tags")
_wide_option = click.option(
    "--wide/--long",
    default=None,
    help="Whether a row is a lemma with a column for each cell, or a single form.",
)
_MEASURES = {
    "forms": "distinct forms",
    "unanalyzed": "without an analysis",
    "lemma_accuracy": "best lemma (Lemma)",
    "lemma_and_tags_accuracy": "best lemma and its tags (L+MSD)",
    "tags_accuracy": "tags of the best lemma (MSD)",
    "lemma_recall": "lemma recall (L-recall)",
    "lemma_and_tags_recall": "lemma and tags recall (L+M-recall)",
    "lemmas_per_word": "lemmas for a word (L/W)",
    "analyses_per_word": "analyses for a word (L+M/W)",
}


@click.command(short_help="Learn an analyzer from inflection tables.")
@click.argument("tables", nargs=-1, required=True, type=FILE)
@output_option
@click.option(
    "--model",
    type=click.Choice(["default", "paper", "tiered"]),
    default="default",
    help="Ours, or the weighted or tiered one of Forsberg and Hulden (2016).",
)
@click.option("--dev", type=FILE, help="Tables to score it on, and to tune the model `paper` on.")
@click.option("--order", type=int, help="The n-gram order of the model `paper`.")
@click.option("--delta", type=float, help="What the model `paper` adds to each count.")
@click.option("--prior-weight", type=float, help="How much the prior of the model `paper` counts.")
@_wide_option
@_layout_options
@quiet_option
def train(
    tables: tuple[str, ...],
    output: str,
    model: ModelName,
    dev: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Learn paradigms from TABLES, and compile them to an analyzer that also inflects.

    A file has rows of lemma, form and tags, as in UniMorph; or a row for each lemma and a column
    for each cell; or a treebank in CoNLL-U; or paradigms as `fstc morph show` prints them. How each
    was read is printed: which columns are forms, which are tags, and which are skipped.
    """
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.fst.formats.store import save
    from fstgrammar.paradigms import Analyzer, evaluate, read_tables, training

    check_not_source(output, [*tables, *filter(None, [dev])])
    numbers = {name: options.pop(name) for name in ("order", "delta", "prior_weight")}
    options["report"] = None if quiet else report
    held_out = read_tables(dev, **options) if dev else []
    fitted = training.fit(tables, model, held_out, numbers, options)
    machine = training.compile_model(fitted)
    save(machine, output)
    if quiet:
        return
    words = sum(len(paradigm.words) for paradigm in fitted.paradigms)
    counts = {"table": words, "paradigm": len(fitted.paradigms), "arc": machine.graph.num_arcs}
    report(f"{output}: {', '.join(count_of(count, noun) for noun, count in counts.items())}")
    if model == "paper":
        report(
            " ".join(f"--{k.replace('_', '-')} {v}" for k, v in fitted.settings.fields().items())
        )
    if held_out:
        scores = evaluate(Analyzer(machine), held_out)
        name = "lemma_recall" if model == "tiered" else "lemma_accuracy"
        report(f"{dev}: {name.replace('_', ' ')} {getattr(scores, name):.2f}%")


@click.command(short_help="Print a model's paradigms.")
@click.argument("model", type=FILE)
@click.argument("lemmas", nargs=-1, metavar="[LEMMA]...")
@click.option("--list", "briefly", is_flag=True, help="Print a row for each: name, words, lemma.")
@keys_option
def show(model: str, lemmas: tuple[str, ...], briefly: bool, keys: tuple[str, ...]) -> None:
    """Print all paradigms of MODEL, or those of each LEMMA from training.

    You can correct the text, and give it to `fstc morph train`.
    """
    from fstgrammar.paradigms import load, write_paradigms
    from fstgrammar.paradigms.paradigm import fill
    from fstgrammar.paradigms.tables.table import tidy
    from fstgrammar.paradigms.text_form import spell_pattern

    paradigms = load(model, keys).paradigms
    if wanted := set(map(tidy, lemmas)):
        words = [{p.name, *(fill(p.lemma, word) for word in p.words)} for p in paradigms]
        for lemma in sorted(wanted.difference(*words)):
            close = suggestion(lemma, sorted(set().union(*words)), otherwise="")
            advice = close or "; `fstc morph inflect --json` names the paradigm that it would get"
            raise InputError(f"{lemma!r} was not among the tables{advice}")
        paradigms = [p for p, some in zip(paradigms, words, strict=True) if some & wanted]
    if briefly:
        print_lines(f"{p.name}\t{len(p.words)}\t{spell_pattern(p.lemma)}" for p in paradigms)
    else:
        print_lines([write_paradigms(paradigms).removesuffix("\n")])


@click.command("eval", short_help="Score an analyzer on tables.")
@click.argument("model", type=FILE)
@click.argument("tables", nargs=-1, required=True, type=FILE)
@click.option("-n", "--nbest", type=COUNT, metavar="N", help="Measure recall among the N best.")
@guesser_option
@keys_option
@_wide_option
@_layout_options
@json_option
def evaluate(
    model: str,
    tables: tuple[str, ...],
    guesser: str | None,
    keys: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Analyze the distinct forms of TABLES, and print the measures of Forsberg and Hulden (2016).

    Recall is among all analyses that tie for best, unless --nbest is given.
    """
    from fstgrammar import paradigms

    analyzer = paradigms.load(model, keys, guesser=guesser)
    scores = asdict(paradigms.evaluate(analyzer, tables, **options))
    if as_json:
        print_json([{name: round(value, 4) for name, value in scores.items()}])
        return
    for name, value in scores.items():
        unit = "%" * name.endswith(("accuracy", "recall"))
        print_lines(
            [f"{_MEASURES[name]:36}{value:>8{'d' if isinstance(value, int) else '.2f'}}{unit}"]
        )


morph = OrderedGroup(
    "morph",
    commands=[train, analyze, inflect, show, evaluate, coverage],
    help="Learn morphology from inflection tables, analyze words and inflect lemmas.",
    short_help="Learn and apply morphological analyzers.",
)
