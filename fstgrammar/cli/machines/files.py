"""`fstc info` and `draw`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    json_option,
    key_option,
    labels_option,
    print_json,
    print_lines,
)
from fstgrammar.cli.symbols import takes_symbols

if TYPE_CHECKING:
    from fstgrammar.fst.inspection.drawing import PictureFormat
    from fstgrammar.fst.labels import LabelKind

_PICTURES = ["dot", "svg", "png", "pdf"]


@click.command()
@click.argument("model", type=FILE)
@key_option
@json_option
def info(model: str, key: str | None, as_json: bool) -> None:
    """Describe the machines in a file."""
    from dataclasses import asdict

    from fstgrammar.fst.formats.store import read_machines
    from fstgrammar.fst.summary import summarize

    for number, (name, machine) in enumerate(read_machines(model, key, symbols=True, rules=True)):
        facts = {"key": name, **asdict(summarize(machine))}
        if facts["symbols"] is None:
            del facts["symbols"], facts["flags"], facts["wildcards"]
        facts["best_path_cost"] = cost_number(facts["best_path_cost"])
        if as_json:
            print_json([facts])
            continue
        words = {"True": "yes", "False": "no", "None": "none"}
        print_lines([""] * (number > 0))
        print_lines(f"{k.replace('_', ' '):18}{words.get(repr(v), v)}" for k, v in facts.items())


@click.command()
@click.argument("model", type=FILE)
@click.option("-o", "--output", type=FILE, default="-", help="The picture; DOT is printed without.")
@click.option("--format", "kind", type=click.Choice(_PICTURES), help="By default, the suffix.")
@click.option("--fold/--no-fold", default=True, help="Whether runs of characters are one arc.")
@click.option(
    "--max-states", type=COUNT, default=300, show_default=True, help="The largest to draw."
)
@key_option
@labels_option
def draw(
    model: str,
    output: str,
    kind: PictureFormat | None,
    fold: bool,
    max_states: int,
    key: str | None,
    labels: LabelKind | None,
) -> None:
    """Draw a machine as DOT, SVG, PNG or PDF."""
    from typing import cast

    from fstgrammar.files.atomic import write_file
    from fstgrammar.fst.formats.store import read_one
    from fstgrammar.fst.inspection import drawing

    suffix = Path(output).suffix.lower().replace(".gv", ".dot")[1:] or "dot"
    if kind is None and suffix not in _PICTURES:
        raise click.UsageError(f"Name the picture .{', .'.join(_PICTURES)}, or give --format.")
    kind = kind or cast("PictureFormat", suffix)
    write_file(
        output,
        drawing.draw(
            read_one(model, key, symbols=True),
            kind,
            labels=labels,
            fold=fold,
            max_states=max_states,
        ),
    )


COMMANDS = [takes_symbols(info), takes_symbols(draw, warns=True)]
