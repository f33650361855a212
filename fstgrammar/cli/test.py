"""`fstc test`."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from fstgrammar.cli.build import jobs_option
from fstgrammar.cli.common import (
    FILE,
    encoding_option,
    json_option,
    key_option,
    print_json,
    print_lines,
    report,
)


@click.command(short_help="Check a project or a model against files of cases.")
@click.argument("paths", nargs=-1, type=FILE)
@click.option("-C", "--project", "folder", metavar="FOLDER", help="The project to test.")
@click.option("--model", type=FILE, help="Test this model file, and build nothing.")
@key_option
@click.option("--strict", is_flag=True, help="In YAML tests, forbid analyses that are not listed.")
@click.option("--indir", metavar="FOLDER", help="Where the paths in a Thrax grammar start.")
@jobs_option
@encoding_option
@json_option
@click.option("-q", "--quiet", is_flag=True, help="Print only failures, warnings and errors.")
def test(
    paths: tuple[str, ...],
    folder: str | None,
    model: str | None,
    key: str | None,
    strict: bool,
    indir: str | None,
    jobs: int | None,
    encoding: str | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """Run test files, or those in folders; by default, those of the project.

    The targets that they test are built first. A model among PATHS is taken as --model.
    The YAML paradigm tests of GiellaLT and Apertium run too, in both directions. So do
    tables of rule, input and output for a Thrax grammar, which is compiled first.

    \b
    [plural]                the target of the cases below
    cat -> cats             the best output
    fish => fish | fishes   exactly these outputs
    fish ~> fishes          these among the outputs
    fox !> foxs             none of these among the outputs
    dog -> REJECT           no output
    """
    from fstgrammar.cli.progress import Display
    from fstgrammar.fst.formats.kinds import MODEL_SUFFIXES
    from fstgrammar.testing import run_tests

    models = [path for path in paths if path.lower().endswith((*MODEL_SUFFIXES, ".grm"))]
    files = [path for path in paths if path not in models]
    files = [str(Path(folder, file)) for file in files or ["."]] if folder else files
    models += [model] if model else []
    if len(models) > 1 or (key and not models):
        raise click.UsageError("Give one model to test; --key chooses among its machines.")
    with Display(quiet) as display:
        result = run_tests(
            files,
            model=models[0] if models else None,
            key=key,
            encoding=encoding,
            jobs=jobs,
            progress=display,
            strict=strict,
            indir=indir,
        )
    for error in result.errors:
        report(error)
    failed = [verdict for verdict in result.verdicts if not verdict.passed]
    if as_json:
        print_json(
            {
                "file": verdict.case.path,
                "line": verdict.case.line,
                "input": verdict.case.input,
                "passed": verdict.passed,
                "difference": verdict.difference,
            }
            for verdict in result.verdicts
        )
    else:
        print_lines(map(str, failed))
    if not quiet:
        sys.stdout.flush()
        counts = {"failed": len(failed), "not run": result.not_run}
        more = "".join(f", {count:,} {word}" for word, count in counts.items() if count)
        if result.errors and not result.not_run:
            more += ", and not every file could be read"
        report(f"{len(result.verdicts) - len(failed):,} passed{more}")
    if not result.passed:
        raise click.exceptions.Exit(1)
