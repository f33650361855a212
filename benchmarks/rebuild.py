"""Times `fstc build` on a project of 21 targets: from nothing, unchanged, and after one edit."""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import medians, print_table, timed

PARTS = 10
SCRIPT = """\
from fstgrammar import export
from fstgrammar.rules import lexicon, rule

export(rule(lexicon("changes{0}.tsv")))
"""


def write_project(folder):
    lines = ["version = 1", "[targets]"]
    for n in range(PARTS):
        (folder / f"words{n}.tsv").write_text("".join(f"w{i}\t{i * n}\n" for i in range(20_000)))
        (folder / f"changes{n}.tsv").write_text(f"{n}\t{chr(ord('a') + n)}\n")
        (folder / f"rule{n}.py").write_text(SCRIPT.format(n))
        lines += [f'words{n}.table = "words{n}.tsv"', f'rule{n}.script = "rule{n}.py"']
    lines.append(f"whole.compose = {['words1', *(f'rule{n}' for n in range(PARTS))]}")
    (folder / "fstc.toml").write_text("\n".join(lines))


def main(folder):
    summaries, edits = {}, itertools.count()

    def build(name):
        command = [Path(sys.executable).with_name("fstc"), "build", "-C", folder]
        seconds, run = timed(lambda: subprocess.run(command, check=True, capture_output=True))
        summaries[name] = run.stderr.decode().splitlines()[-1]
        return seconds

    def edit(name):
        (folder / "changes3.tsv").write_text(f"3\tx{'x' * next(edits)}\n")
        return build(name)

    write_project(folder)
    times = {"first build": build("first build")}
    times |= medians({"nothing changed": lambda: build("nothing changed")}, 15)
    times |= medians({"one data file edited": lambda: edit("one data file edited")}, 3)
    rows = [(name, f"{seconds:.2f}", summaries[name]) for name, seconds in times.items()]
    print_table("fstc build, with its start-up", ["case", "seconds", "targets"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
