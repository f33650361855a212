"""Options and ways of printing that several commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import Any

import click

from fstgrammar.errors import FstGrammarError

FILE = click.Path(allow_dash=True, readable=False)
COUNT = click.IntRange(min=1)
LABEL_KIND = click.Choice(["byte", "codepoint", "symbol"])
TABLE_FLAGS = ("encoding", "delimiter", "columns", "header", "sheet")
"""The keywords that `table_options` gives a command."""


def _replaceable(_: click.Context, __: click.Parameter, path: str | None) -> str | None:
    """An output that would be refused is refused before the work."""
    if path is not None and path != "-":
        from fstgrammar.fst.formats.kinds import check_replaceable

        check_replaceable(path)
    return path


output_option = click.option(
    "-o",
    "--output",
    required=True,
    type=FILE,
    callback=_replaceable,
    help="The file to write; - for standard output.",
)
key_option = click.option("--key", help="Which machine of a .far archive to use.")
keys_option = click.option(
    "--key", "keys", multiple=True, help="A machine of a .far; repeat it for a cascade."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON Lines.")
encoding_option = click.option(
    "--encoding", help="The encoding of the text, if it is not UTF-8 or UTF-16."
)
sheet_option = click.option(
    "--sheet", metavar="NAME", multiple=True, help="The sheet to read, if an .xlsx has several."
)
labels_option = click.option(
    "--labels", type=LABEL_KIND, help="What the labels are, where the file does not show it."
)
quiet_option = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")


class OrderedGroup(click.Group):
    """Lists its commands in the order of use, not of the alphabet."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def stacked(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Return one decorator for several options, in the order of the help."""

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def table_options(example: str) -> Callable[[Any], Any]:
    """Return a decorator with the flags that settle how a table is read."""
    return stacked(
        click.option(
            "--columns",
            metavar="NAMES",
            help=f"A table's columns, as in {example},- (- skips one).",
        ),
        click.option(
            "--delimiter", metavar="CHAR", help="tab, comma, semicolon, or any one character."
        ),
        click.option(
            "--header/--no-header", default=None, help="Whether a table's first row is names."
        ),
        sheet_option,
        encoding_option,
    )


def report(message: str | FstGrammarError) -> None:
    """Print a message on standard error. An error starts with its place, for editors to follow."""
    if isinstance(message, FstGrammarError) and message.path is None:
        message = f"fstc: {message}"
    print(message, file=sys.stderr)


def print_lines(lines: Iterable[str]) -> None:
    """Print results, in UTF-8 whatever the locale."""
    sys.stdout.buffer.write("".join(f"{line}\n" for line in lines).encode("utf-8", "replace"))


def print_json(records: Iterable[object]) -> None:
    """Print a line of JSON for each record."""
    import json

    print_lines(json.dumps(record, ensure_ascii=False) for record in records)


def cost_text(cost: float) -> str:
    """Return a cost to the seven digits that a 32-bit weight has."""
    return f"{cost + 0.0:.7g}"


def cost_number(cost: float | None) -> float | None:
    """Return a cost for JSON, which has no infinity."""
    return None if cost is None or cost == float("inf") else float(cost_text(cost))


def json_value(text: str, whole: type[int | float] = int) -> object:
    """Return a printed value for JSON. What no float can hold stays text, as "inf" and "1e-400"."""
    import json

    if text in ("", "inf", "-inf", "nan"):
        return text or None
    value = json.loads(text, parse_int=whole)
    is_lost = isinstance(value, float) and text != "0" and not 1e-305 < abs(value) < float("inf")
    return text if is_lost else value
