"""Hunspell's dictionaries: compiling them, our verdicts against `hunspell -l`, and checking speed.

It needs Debian's hunspell with the dictionaries below, fortunes-de, fortunes-ru and
debian-reference-fr. Arguments name some of the dictionaries; by default it takes all.
"""

import gzip
import os
import random
import re
import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path

from harness import FSTC, data_file, in_child, measure, print_table, record

DICTIONARIES = Path("/usr/share/hunspell")
FORTUNES = Path("/usr/share/games/fortunes")
TEXTS = {
    "en_US": lambda: [data_file("ngram/state-of-the-union.txt.gz")],
    "de_DE": lambda: sorted(FORTUNES.glob("de/*")),
    "fr": lambda: [Path("/usr/share/debian-reference/debian-reference.fr.txt.gz")],
    "ru_RU": lambda: sorted(FORTUNES.glob("ru/*")),
    "tr_TR": lambda: sorted(data_file("tagging").glob("tr_imst.*")),
    "hu_HU": lambda: sorted(data_file("tagging").glob("hu_szeged.*")),
}
WORDS, TYPO_RATE, MOST_JUDGED = 1_000_000, 0.02, 30_000
UTF8 = {**os.environ, "LC_ALL": "C.UTF-8", "HOME": os.devnull}


def words_of(name):
    texts = []
    for path in TEXTS[name]():
        if path.is_file() and not path.is_symlink() and path.suffix != ".dat":
            data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            text = data.decode(errors="replace")
            texts += re.findall("^# text = (.*)", text, re.M) if ".conllu" in path.name else [text]
    if not texts:
        sys.exit(f"The text for {name} is missing; see the top of this script.")
    return re.findall(r"[^\W\d_]+(?:[-'’][^\W\d_]+)*", "\n".join(texts))


def mistyped(word, letters, rng):
    at, letter = rng.randrange(len(word)), rng.choice(letters)
    head, tail = word[:at], word[at + 1 :]
    ways = tail, letter + tail, letter + word[at:], tail[:1] + word[at] + tail[1:]
    return head + rng.choice(ways)


def write_texts(name, folder):
    """A word on each line suits Hunspell best. New typos keep a repeated text from being easy."""
    words, rng = words_of(name), random.Random(0)
    letters, distinct = "".join(words), sorted(set(words))
    distinct = rng.sample(distinct, min(len(distinct), MOST_JUDGED))
    running = islice(cycle(words), WORDS)
    texts = {
        "words": distinct,
        "typos": sorted({mistyped(word, letters, rng) for word in distinct} - {""}),
        "million": [mistyped(w, letters, rng) if rng.random() < TYPO_RATE else w for w in running],
    }
    for key, some in texts.items():
        (folder / key).write_text("\n".join(some) + "\n")
    (folder / "distinct").write_text(f"{len(set(texts['million'])):,}")


def agreement(commands, path):
    """Return the share of lines of which both list the same words."""
    words = path.read_text().split()
    mark = "qqqqqqqq"  # No dictionary has it, so it ends the answer for each line.
    text = "".join(f"{word}\n{mark}\n" for word in words).encode()
    ours, theirs = (
        subprocess.run(c, input=text, capture_output=True, env=UTF8).stdout.decode().split(mark)
        for c in commands
    )
    assert len(ours) == len(theirs) == len(words) + 1
    differing = [word for word, a, b in zip(words, ours, theirs, strict=False) if a != b]
    print(path.name, "that differ:", *differing[:20], file=sys.stderr)
    return f"{100 - 100 * len(differing) / len(words):.2f} of {len(words):,}"


def row(name, folder):
    model, source = folder / "model.far", DICTIONARIES / name
    trained = measure([*FSTC, "spell", "train", "--lexicon", f"{source}.dic", "-o", model])
    if trained.status:
        sys.exit(trained.errors)
    in_child(write_texts, name, folder)
    commands = [*FSTC, "spell", "check", model, "--list"], ["hunspell", "-d", source, "-l"]
    shares = [agreement(commands, folder / key) for key in ("words", "typos")]
    ours, theirs = (measure([*command, folder / "million"], env=UTF8) for command in commands)
    assert (ours.status, ours.errors, theirs.status) == (1, "", 0)
    record(f"check a million words with {name}", ours.seconds, {"Hunspell": theirs.seconds})
    cost = f"{trained.cpu_seconds:.0f}", f"{trained.megabytes:,.0f}"
    times = ours.cpu_seconds, theirs.cpu_seconds, theirs.cpu_seconds / ours.cpu_seconds
    return name, *cost, *shares, (folder / "distinct").read_text(), *(f"{t:.1f}" for t in times)


if __name__ == "__main__":
    header = ["", "training, s", "memory, MB", "same verdict on words, %", "on typos, %"]
    header += ["distinct words", "our check, s", "`hunspell -l`, s", "times as fast"]
    with tempfile.TemporaryDirectory() as scratch:
        rows = (row(name, Path(scratch)) for name in sys.argv[1:] or TEXTS)
        print_table("Hunspell dictionaries, in processor time", header, rows)
