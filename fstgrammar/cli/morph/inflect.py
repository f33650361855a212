"""`fstc morph inflect`."""

from __future__ import annotations

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    json_option,
    keys_option,
    print_json,
    print_lines,
)
from fstgrammar.cli.morph.analyze import guesser_option
from fstgrammar.errors import InputError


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
    guesser: str | None,
    keys: tuple[str, ...],
    as_json: bool,
) -> None:
    """Print rows of lemma, form and tags: the table of LEMMA, or its cells that have TAGS.

    LEMMA need not have been seen in training, and --known forms can stand in for it. A blank line
    parts tables. A form that has a colon of its own needs one more after it.
    """
    from fstgrammar.paradigms import load

    if lemma is None and not known:
        raise click.UsageError("Give LEMMA, or some --known forms.")
    forms = [form.rpartition(":")[::2] if ":" in form else (form, "") for form in known]
    analyzer = load(model, keys, guesser=guesser)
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
        blocks = ("\n".join(f"{t.lemma}\t{form}\t{tags}" for form, tags in t.forms) for t in found)
        print_lines(["\n\n".join(blocks)])
