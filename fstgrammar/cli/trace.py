"""`fstc trace`."""

from __future__ import annotations

import sys
from itertools import takewhile
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    print_json,
    print_lines,
    report,
)

if TYPE_CHECKING:
    from fstgrammar.rules.notation.twolc.explanation import Explanation
    from fstgrammar.runtime import Results


@click.command(short_help="Show a text after each rule of a cascade.")
@click.argument("source", type=FILE)
@click.argument("texts", nargs=-1, required=True, metavar="[SOURCE...] TEXT [SURFACE]")
@click.option("--inverse", is_flag=True, help="Go from the last rule to the first.")
@click.option("--resolve", is_flag=True, help="Let the more specific of two left arrows win.")
@click.option("--keep-going", is_flag=True, help="Only warn of the slips that foma lets pass.")
@click.option("--name", help="The definition, variable or export to follow.")
@click.option("--limit", type=COUNT, default=10, show_default=True, help="Strings for each rule.")
@click.option("--changes", is_flag=True, help="Leave out the rules that change nothing.")
@json_option
@encoding_option
def trace(
    source: str,
    texts: tuple[str, ...],
    inverse: bool,
    resolve: bool,
    keep_going: bool,
    name: str | None,
    limit: int,
    changes: bool,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Show TEXT after each rule of the cascade in SOURCE, and exit with 1 if one rejects it.

    SOURCE is an XFST script, lexc files, two-level rules alone or after their lexicon, a Python
    script that calls cascade(), an archive, or a target of the project. With --inverse it shows
    why a word has no analysis.

    For two-level rules, a lexical TEXT and a SURFACE show which rules forbid that pair, and where.
    """
    from fstgrammar.build import tracing
    from fstgrammar.build.kinds import source_suffix
    from fstgrammar.build.sources import TWO_LEVEL

    more = [*takewhile(lambda word: source_suffix(word) in (".lexc", *TWO_LEVEL), texts[:-1])]
    sources, (text, *surface) = [source, *more], texts[len(more) :]
    if surface[1:] or (surface and inverse):
        raise click.UsageError("Give one TEXT, or a lexical and a surface one; quote their spaces.")
    if surface:
        found = tracing.trace_pair(sources[-1], text, *surface, encoding=encoding, resolve=resolve)
        _show_pair(found, as_json)
        return
    steps = tracing.trace(
        sources,
        text,
        name=name,
        limit=limit,
        encoding=encoding,
        inverse=inverse,
        resolve=resolve,
        keep_going=keep_going,
    )
    rejected = not steps[-1].outputs
    before = [[(text, 0.0)], *(step.outputs for step in steps)]
    pairs = [(step, step.outputs != last) for step, last in zip(steps, before, strict=False)]
    pairs = [(step, changed) for step, changed in pairs if changed or not changes]
    if as_json:
        print_json(
            {
                **step._asdict(),
                "outputs": [{"output": s, "cost": cost_number(cost)} for s, cost in step.outputs],
                "truncated": step.outputs.truncated,
                **({"reasons": step.reasons} if step.reasons else {}),
            }
            for step, _ in pairs
        )
    else:
        rows = [("", "input", f"  {text}")]
        for step, changed in pairs:
            place = step.path if step.line is None else f"{step.path}:{step.line}"
            rows.append((place, step.name, f"{'*' if changed else ' '} {_strings(step.outputs)}"))
        widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
        print_lines(f"{a:{widths[0]}}  {b:{widths[1]}}  {c}" for a, b, c in rows)
        sys.stdout.flush()
        for reason in steps[-1].reasons:
            report(reason)
    if rejected:
        raise click.exceptions.Exit(1)


def _show_pair(found: Explanation, as_json: bool) -> None:
    if as_json:
        violations = [violation._asdict() for violation in found.violations]
        print_json([{**found._asdict(), "violations": violations, "allowed": found.is_allowed}])
    else:
        print_lines([*found.lines(), *["every rule allows it"] * found.is_allowed])
    if not found.is_allowed:
        raise click.exceptions.Exit(1)


def _strings(outputs: Results) -> str:
    shown = [
        (s if s and s.isprintable() else repr(s)) + f" ({cost_text(cost)})" * (cost != 0)
        for s, cost in outputs
    ]
    return " | ".join(shown + ["…"] * outputs.truncated) or "REJECTED"


COMMANDS: list[click.Command] = [trace]
