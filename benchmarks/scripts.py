"""Builds XFST scripts and lexc files with fstgrammar and with foma, and compares the machines.

foma runs each file in the file's own folder, and writes there whatever the script saves.
"""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from harness import FSTC, measure, print_table, record


def commands(path, ours, theirs, export):
    build = [*FSTC, "build", path.name, "--keep-going", "-o", ours]
    steps = [f"{'read lexc' if path.suffix == '.lexc' else 'source'} {path.name}"]
    steps += [f"push {export}"] * bool(export)
    steps += ["define Result", "clear stack", "push Result", f"save stack {theirs}"]
    foma = ["foma", *(word for step in steps for word in ("-e", step)), "-s"]
    return [*build, *["--export", export] * bool(export)], foma


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="+", type=Path)
    parser.add_argument("--export", metavar="NAME", help="the definition to build")
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--strings", type=int, default=5000, help="how many to draw from each")
    arguments, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        files = [
            (Path(folder, f"{n}.hfst"), Path(folder, f"{n}.fomabin"))
            for n in range(len(arguments.grammars))
        ]
        for path, outputs in zip(arguments.grammars, files, strict=True):
            both = commands(path, *outputs, arguments.export)
            runs = [[measure(c, cwd=path.parent) for c in both] for _ in range(arguments.rounds)]
            if not all(output.exists() for output in outputs):
                sys.exit(f"{path} was not built:\n" + "".join(run.errors for run in runs[0]))
            tools = [*zip(*runs, strict=True)]
            seconds = [statistics.median(run.cpu_seconds for run in tool) for tool in tools]
            record(
                f"compile {path.parent.resolve().name}/{path.name}",
                seconds[0],
                {"foma": seconds[1]},
            )
            sizes = [f"{max(run.megabytes for run in tool):.0f}" for tool in tools]
            times = [f"{x:.1f}" for x in (*seconds, seconds[1] / seconds[0])]
            rows.append([path.name, *times, *sizes])
        from agreement import agreement  # Late, since a child's memory counts its parent's.

        for row, outputs in zip(rows, files, strict=True):
            row.append(agreement(*outputs, arguments.strings) if arguments.strings else "")
    header = ("grammar", "our CPU s", "foma's", "times as fast", "our MB", "foma's", "agree on")
    print_table("Building, start-up included", header, rows)


if __name__ == "__main__":
    main()
