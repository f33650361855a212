"""Builds published lexicons and looks up real text in published analyzers, with the peers.

Give the files, which are not part of the project:
    --lexicon crk.lexc --lookup kaz.hfstol kaz.txt --lookup trmorph.foma tur.txt
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from harness import measure, print_table, record, whole_processes

FSTC = str(Path(sys.executable).with_name("fstc"))
WORDS = 200_000


def builds(lexicon, folder, rounds):
    commands = {
        "foma": ["foma", "-q", "-e", f"read lexc {lexicon}", "-e", "save stack x.foma", "-s"],
        ".hfst": [FSTC, "build", lexicon, "-o", "x.hfst"],
        ".fst": [FSTC, "build", lexicon, "-o", "x.fst"],
    }
    runs = [{k: measure(c, cwd=folder) for k, c in commands.items()} for _ in range(rounds)]
    for name in commands:
        if runs[0][name].status:
            sys.exit(runs[0][name].errors)
        seconds = [median(run[key].cpu_seconds for run in runs) for key in (name, "foma")]
        peak, theirs = runs[0][name].megabytes, runs[0]["foma"].megabytes
        ratios = f"{seconds[0] / seconds[1]:.2f}", f"{peak:.0f}", f"{peak / theirs:.1f}"
        yield lexicon.name, name, f"{seconds[0]:.2f}", *ratios


def analyses(output):
    with output.open(encoding="utf-8") as lines:
        rows = (line.rstrip("\n").split("\t") for line in lines if "+?" not in line)
        return {(row[0], row[1]) for row in rows if len(row) > 1}


def lookups(model, text, folder, rounds):
    is_foma = not model.read_bytes().startswith(b"HFST")
    ours = [FSTC, "apply", model, "--format", "lookup", *["--inverse"] * is_foma]
    # The other family of tools gets the same machine from us, which also checks our files.
    other = folder / ("x.hfstol" if is_foma else "x.fomabin")
    subprocess.run([FSTC, "convert", model, "-o", other], check=True, stderr=subprocess.DEVNULL)
    if is_foma:
        inverse = f"hfst-fst2fst -t {other} | hfst-invert | hfst-fst2fst -O -o {other}.up"
        subprocess.run(inverse, shell=True, check=True)
    commands = {
        "fstc": ours,
        "flookup": ["flookup", "-b", model] if is_foma else ["flookup", "-b", "-i", other],
        "hfst": ["hfst-optimized-lookup", f"{other}.up" if is_foma else model],
    }
    words = re.findall(r"\w+(?:[-']\w+)*|[^\w\s]", text.read_text(encoding="utf-8"))[:WORDS]
    for kind, some in (("running", words), ("distinct", list(dict.fromkeys(words)))):
        (folder / "words").write_text("\n".join(some) + "\n", encoding="utf-8")
        times, outputs = whole_processes(commands, rounds, folder, folder / "words")
        peers = {"flookup": times["flookup"], "HFST": times["hfst"]}
        record(f"analyze {len(some):,} {kind} words with {model.stem}", times["fstc"], peers)
        lead = min(times["flookup"], times["hfst"]) / times["fstc"]
        yield (
            model.name,
            f"{len(some):,} {kind}",
            *(f"{t:.2f}" for t in times.values()),
            f"{lead:.1f}",
        )
    expected = analyses(outputs["fstc"])
    for name in ("flookup", "hfst"):
        if differing := expected ^ analyses(outputs[name]):
            print(
                f"{name} differs on {len(differing)} analyses, as {min(differing)}", file=sys.stderr
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lexicon", type=Path, action="append", default=[])
    parser.add_argument("--lookup", type=Path, nargs=2, action="append", default=[])
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, rounds = Path(name), given.rounds
        header = "lexicon", "to", "CPU seconds", "times foma's", "MB", "times foma's"
        rows = (row for path in given.lexicon for row in builds(path.resolve(), folder, rounds))
        print_table("Building lexicons", header, rows)
        header = "analyzer", "words", "fstc", "flookup", "hfst-optimized-lookup", "our lead"
        rows = (row for pair in given.lookup for row in lookups(*pair, folder, rounds))
        print_table("Seconds to look up words, as whole processes", header, rows)


if __name__ == "__main__":
    main()
