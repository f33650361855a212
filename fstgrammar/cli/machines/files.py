"""`fstc info`, `draw` and `convert`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    LABEL_KIND,
    cost_number,
    encoding_option,
    json_option,
    key_option,
    labels_option,
    output_option,
    print_json,
    print_lines,
)

if TYPE_CHECKING:
    from fstgrammar.fst.inspection.drawing import PictureFormat
    from fstgrammar.fst.labels import LabelKind
    from fstgrammar.fst.machine import Semiring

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

    for number, (name, machine) in enumerate(read_machines(model, key, symbols=True)):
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


@click.command(short_help="Convert formats, kinds of labels and semirings.")
@click.argument("source", type=FILE)
@output_option
@click.option(
    "--from", "source_format", type=click.Choice(["fst", "att", "foma"]), help="See above."
)
@click.option("--to", "output_format", type=click.Choice(["fst", "att"]), help="See above.")
@click.option(
    "--semiring", type=click.Choice(["tropical", "log", "log64"]), help="The semiring to write."
)
@click.option("--labels", type=LABEL_KIND, help="The kind of labels to write.")
@click.option("--from-labels", type=LABEL_KIND, help="The kind read, where the file hides it.")
@click.option("--separator", help="What stands between symbols once they are text.")
@click.option("--isymbols", type=FILE, help="The input symbol table of AT&T text.")
@click.option("--osymbols", type=FILE, help="The output symbol table of AT&T text.")
@click.option("--acceptor", is_flag=True, help="The AT&T text has one label on each arc.")
@click.option("--numbers", is_flag=True, help="Write labels in AT&T text as numbers.")
@key_option
@encoding_option
def convert(
    source: str,
    output: str,
    source_format: str | None,
    output_format: str | None,
    semiring: Semiring | None,
    labels: LabelKind | None,
    from_labels: LabelKind | None,
    separator: str | None,
    isymbols: str | None,
    osymbols: str | None,
    acceptor: bool,
    numbers: bool,
    key: str | None,
    encoding: str | None,
) -> None:
    """Convert SOURCE to another format, kind of labels or semiring.

    A file named .att or .txt is AT&T text and any other is OpenFst's, unless --from or --to says
    otherwise. The text of foma and HFST is recognized, or named by --from foma, and its symbols are
    spelled out as bytes. An archive is converted whole, to an archive or a folder.
    """
    from fstgrammar.files.atomic import write_file
    from fstgrammar.fst import algorithms
    from fstgrammar.fst.bridge import handed_over, to_machine
    from fstgrammar.fst.formats import att
    from fstgrammar.fst.formats.att_dialects import is_spelled
    from fstgrammar.fst.formats.att_text import read_text
    from fstgrammar.fst.formats.store import read_machines, read_one, save

    to_text = _is_text(output, output_format)
    from_text = _is_text(source, source_format)
    is_plain = isymbols or osymbols or acceptor or from_labels or separator is not None
    if source_format == "foma" or (
        from_text and not is_plain and source != "-" and is_spelled(read_text(source, encoding))
    ):
        from fstgrammar.rules.notation.compiler import compile_att

        machines = {Path(source).stem: to_machine(compile_att(source, encoding))}
    elif from_text:
        tables = [
            att.read_symbols(path, encoding) if path else None for path in (isymbols, osymbols)
        ]
        machine = att.read_att(
            source,
            semiring=semiring or "tropical",
            input_symbols=tables[0],
            output_symbols=tables[1],
            acceptor=acceptor,
            encoding=encoding,
        )
        machines = {Path(source).stem: machine}
    elif isymbols or osymbols or acceptor:
        raise click.UsageError("--isymbols, --osymbols and --acceptor are for reading AT&T text.")
    else:
        machines = {"": read_one(source, key)} if to_text else dict(read_machines(source, key))
    for name, machine in machines.items():
        fst = algorithms.to_semiring(handed_over(machine), semiring or machine.semiring)
        if labels:
            fst = algorithms.to_labels(fst, labels, current=from_labels, separator=separator)
        machines[name] = to_machine(fst)
    if to_text:
        write_file(
            output, att.to_att(*machines.values(), numbers=numbers).encode("utf-8", "replace")
        )
    else:
        save(machines, output)


def _is_text(path: str, given_format: str | None) -> bool:
    suffixes = [s for s in Path(path.lower()).suffixes if s not in (".gz", ".bz2", ".xz")]
    return given_format == "att" if given_format else suffixes[-1:] in ([".att"], [".txt"])


COMMANDS = [info, draw, convert]
