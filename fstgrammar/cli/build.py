"""`fstc init` and `fstc build`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import click

from fstgrammar.cli.common import COUNT, FILE, print_lines, quiet_option, report, table_options
from fstgrammar.errors import count_of

jobs_option = click.option(
    "-j", "--jobs", type=COUNT, help="How many targets to build at once; by default, one a core."
)


@click.command(short_help="Start a project.")
@click.argument("folder", default=".", type=click.Path(readable=False))
@click.option("--example", metavar="NAME", help="Copy this ready project.")
@click.option("--list", "is_list", is_flag=True, help="Print the names of the ready projects.")
@quiet_option
def init(folder: str, example: str | None, is_list: bool, quiet: bool) -> None:
    """Write a small project with tests in FOLDER, or here. No file is replaced."""
    from shlex import quote

    from fstgrammar.build import init_project, ready_projects

    if is_list:
        print_lines(ready_projects())
        return
    written = init_project(folder, example)
    if quiet:
        return
    for path in written:
        report(f"wrote {path}")
    report(f"next: fstc test {quote(folder) * (folder != '.')}".rstrip())


@click.command(short_help="Build a project, or compile one grammar or table.")
@click.argument("names", nargs=-1, type=FILE, metavar="[TARGET... | SOURCE... -o OUT]")
@click.option("-C", "--project", "folder", metavar="FOLDER", help="The project to build.")
@click.option("-f", "--force", is_flag=True, help="Build targets that are up to date, too.")
@jobs_option
@click.option("-o", "--output", type=FILE, help="The file to write; - for standard output.")
@click.option(
    "--export", "exports", multiple=True, metavar="NAME", help="Write this machine of the script."
)
@click.option("--keep-going", is_flag=True, help="Only warn of the slips that foma lets pass.")
@click.option("--write-files", is_flag=True, help="Write the files that an XFST script saves.")
@click.option("--indir", metavar="FOLDER", help="Where the paths in a Thrax grammar start.")
@click.option("--resolve", is_flag=True, help="Let the more specific of two left arrows win.")
@click.option("--conflicts", is_flag=True, help="Show all conflicts of two-level rules.")
@table_options("output,input")
@click.option("--trim", is_flag=True, help="Drop spaces at the edges of a table's cells.")
@quiet_option
def build(
    names: tuple[str, ...],
    folder: str | None,
    force: bool,
    jobs: int | None,
    output: str | None,
    exports: tuple[str, ...],
    keep_going: bool,
    write_files: bool,
    indir: str | None,
    resolve: bool,
    conflicts: bool,
    encoding: str | None,
    quiet: bool,
    **table: Any,
) -> None:
    """Build what has changed among the targets of fstc.toml, or compile SOURCE with -o.

    A .py file is run, and what it exports is written: one machine to an .fst file, several to a
    .far archive or a folder. An .xfst or .foma file is a script in XFST notation, and one or more
    .lexc files are a lexicon. A .twol or .twolc file has two-level rules, which apply to the
    lexicon before it. A .dic file is a Hunspell dictionary, with its .aff beside it. Any other file
    is a table whose rows are an input, an output and a weight; the last one or two may be missing.

    A .grm file is a Thrax grammar. Its imports are built first, and its exports are written.

    An .fst is a plain machine over bytes, for Pynini. An .hfst, .hfstol or .att keeps long symbols
    and flags, for HFST and foma; with many flags it is far smaller.
    """
    from fstgrammar.files.tables import TableOptions

    if output is None:
        flags = keep_going, write_files, resolve, conflicts
        if exports or indir or any(flags) or TableOptions(**table) != TableOptions():
            raise click.UsageError("These options need SOURCE -o OUT; a target's are in fstc.toml.")
        _build_targets(names, folder, encoding, force, jobs, quiet)
        return
    if not names or folder is not None:
        raise click.UsageError("-o needs a SOURCE; a project names its outputs in fstc.toml.")
    from fstgrammar.build import build_file
    from fstgrammar.cli.progress import Stages
    from fstgrammar.progress import listening
    from fstgrammar.rules.notation.core.settings import Settings

    with Stages(quiet, "states") as stages, listening(stages):
        options = TableOptions(encoding, **table)
        settings = Settings(
            resolve, conflicts, keep_going=keep_going, write_files=write_files, indir=indir
        )
        machines = build_file(names, output, exports=exports, options=options, settings=settings)
    for name, machine in () if quiet else machines.items():
        where = output if len(machines) == 1 else f"{output} ({name})"
        graph = machine.graph
        report(f"{where}: {count_of(graph.num_states, 'state')}, {count_of(graph.num_arcs, 'arc')}")


def _build_targets(
    names: tuple[str, ...],
    folder: str | None,
    encoding: str | None,
    force: bool,
    jobs: int | None,
    quiet: bool,
) -> None:
    from fstgrammar.build import BuildError, build_project, read_project
    from fstgrammar.build.project import FILE_NAME
    from fstgrammar.cli.progress import Display

    for name in (name for name in names if re.search(r"[./]|^-$", name)):
        if Path(name).is_dir() or Path(name).name == FILE_NAME:
            raise click.UsageError(f"To build that project, write: fstc build -C {name}")
        raise click.UsageError(f"Missing option '-o' / '--output', which the source {name} needs.")
    project = read_project(folder, encoding)
    with Display(quiet) as display:
        try:
            build_project(project, names, force=force, jobs=jobs, progress=display)
        except BuildError:
            raise click.exceptions.Exit(1) from None  # Each error has been shown.
        finally:
            display.sum_up()


COMMANDS = [init, build]
