"""`fstc trace`."""

from __future__ import annotations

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
)

if TYPE_CHECKING:
    from fstgrammar.runtime import Results


@click.command(short_help="Show a text after each rule of a cascade.")
@click.argument("source", type=FILE)
@click.argument("text")
@click.option("--name", help="The definition, variable or export to follow.")
@click.option("--limit", type=COUNT, default=10, show_default=True, help="Strings for each rule.")
@click.option("--changes", is_flag=True, help="Leave out the rules that change nothing.")
@json_option
@encoding_option
def trace(
    source: str,
    text: str,
    name: str | None,
    limit: int,
    changes: bool,
    as_json: bool,
    encoding: str | None,
) -> None:
    """Show TEXT after each rule of the cascade in SOURCE, and exit with 1 if one rejects it.

    SOURCE is an XFST script, a lexc file, a Python script that calls cascade(), an archive, or a
    target of the project.
    """
    from fstgrammar.build import tracing

    steps = tracing.trace(source, text, name=name, limit=limit, encoding=encoding)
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
    if rejected:
        raise click.exceptions.Exit(1)


def _strings(outputs: Results) -> str:
    shown = [
        (s if s and s.isprintable() else repr(s)) + f" ({cost_text(cost)})" * (cost != 0)
        for s, cost in outputs
    ]
    return " | ".join(shown + ["…"] * outputs.truncated) or "REJECTED"


COMMANDS: list[click.Command] = [trace]
