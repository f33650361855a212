"""Correctors against symspellpy, Aspell and Hunspell. Name some tables to run only those."""

import argparse
import gzip
import re
import subprocess
import tempfile
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.resources import files
from multiprocessing import get_context
from pathlib import Path

from harness import (
    FSTC,
    data_file,
    medians,
    print_table,
    python,
    record,
    timed,
    training_cost,
    whole_processes,
)
from symspellpy import SymSpell, Verbosity
from symspellpy.editdistance import DistanceAlgorithm, EditDistance
from typos import read_typos, shares

from fstgrammar import ngram, save
from fstgrammar.errors import FstGrammarWarning
from fstgrammar.spelling import Corrector, cross_validate, load, read_pairs, train

COUNTS = Path(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"))
CODESPELL = Path(str(files("codespell_lib") / "data/dictionary.txt"))
FORTUNES = Path("/usr/share/games/fortunes")
PEERS = {"Aspell": ["aspell", "-a", "-l", "en_US"], "Hunspell": ["hunspell", "-a", "-d", "en_US"]}
SYMSPELL = """from symspellpy import SymSpell, Verbosity
from symspellpy.editdistance import DistanceAlgorithm, EditDistance
peer = SymSpell(2, distance_comparer=EditDistance(DistanceAlgorithm.DAMERAU_OSA_FAST))
peer.load_pickle(sys.argv[1], compressed=False)
for line in sys.stdin:
    print(peer.lookup(line[:-1], Verbosity.TOP, include_unknown=True)[0].term)"""
SAMPLE = 10
"""Hunspell is slow to suggest, so it gets one in so many misspellings."""
CAUTIONS = [0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3]
PLOT = Path(__file__).parents[1] / "docs/caution.svg"
METHODS = ["default", "rules", "perceptron"]


def pairs_file(name):
    return data_file(f"spelling/{name}.tsv.gz")


def distinct_inputs(name):
    """A corrector looks up a repeated word once, so speed is measured without repeats."""
    return list(dict.fromkeys(wrong for wrong, _ in read_pairs(pairs_file(name))))


def ocr(folder):
    pairs, models = pairs_file("finnish-ocr.train"), {m: folder / f"{m}.far" for m in METHODS}
    costs = {
        method: training_cost(["spell", "train", "-q", pairs, "--method", method], model)
        for method, model in models.items()
    }
    words, rows = distinct_inputs("finnish-ocr.dev"), []
    for method, model in models.items():
        corrector = load(model)
        seconds, _ = timed(lambda corrector=corrector: corrector.correct_words(words))
        rows.append([method, *costs[method], f"{len(words) / seconds:,.0f}"])
    header = ["", "training, s", "memory, MB", "file, MB", "words a second"]
    print_table("Finnish OCR", header, rows)


def symspell():
    peer = SymSpell(2, distance_comparer=EditDistance(DistanceAlgorithm.DAMERAU_OSA_FAST))
    peer.load_dictionary(COUNTS, 0, 1)
    return peer


def first_suggestions(command, lines):
    """Return the (start, end, first suggestion) of each line's unknown words."""
    text = "".join(f"^{line}\n" for line in lines)
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    found = [[]]
    for answer in done.stdout.split("\n")[1:]:
        if not answer:
            found.append([])
        elif match := re.match(r"& (\S+) \d+ (\d+): ([^,]+)", answer):
            start = int(match[2]) - 1
            found[-1].append((start, start + len(match[1]), match[3]))
    return found[: len(lines)]


def hunspell_changes(lines):
    """Hunspell is slow to suggest, so it is asked about each unknown word once."""
    command = [*PEERS["Hunspell"][:1], "-l", *PEERS["Hunspell"][2:]]
    listed = subprocess.run(
        command, input="\n".join(lines), capture_output=True, text=True, check=True
    )
    words = sorted(set(listed.stdout.split()))
    found = zip(words, first_suggestions(PEERS["Hunspell"], words), strict=True)
    best = {word: some[0][2] for word, some in found if some}
    matches = (re.finditer(r"\w+(?:'\w+)*", line) for line in lines)
    return [[(*m.span(), best[m[0]]) for m in some if m[0] in best] for some in matches]


def cpu_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def compare(title, pairs, correctors):
    """Ours and symspellpy take turns. The two commands are timed once, with their start."""
    systems = {name: corrector.correct_words for name, corrector in correctors.items()}
    lookup = partial(symspell().lookup, verbosity=Verbosity.TOP, include_unknown=True)
    systems["symspellpy with editdistpy"] = lambda words: [lookup(word)[0].term for word in words]
    words = list(dict.fromkeys(wrong for wrong, _ in pairs))
    outputs = {name: run(words) for name, run in systems.items()}
    jobs = {name: lambda r=run: cpu_seconds(lambda: r(words)) for name, run in systems.items()}
    seconds = medians(jobs, 5)
    tried = dict.fromkeys(systems, words) | {"Aspell": words, "Hunspell": words[::SAMPLE]}
    for name, command in PEERS.items():
        seconds[name], found = timed(lambda c=command, n=name: first_suggestions(c, tried[n]))
        outputs[name] = [f[0][2] if f else w for w, f in zip(tried[name], found, strict=True)]
    peer, rows = len(words) / seconds["symspellpy with editdistpy"], []
    for name, some in outputs.items():
        best, speed = dict(zip(tried[name], some, strict=True)), len(some) / seconds[name]
        hits = [best[wrong] == right for wrong, right in pairs if wrong in best]
        rows.append(
            [name, f"{100 * sum(hits) / len(hits):.1f}", f"{speed:,.0f}", f"{speed / peer:.3f}"]
        )
    print_table(title, ["", "right, %", "words a second", "speed, symspellpy = 1"], rows)


def tweets(_):
    correctors = {
        "ours, with the tweets' pairs": Corrector(
            train(pairs_file("tweets.train"), lexicon=COUNTS)
        ),
        "ours, without pairs": Corrector(train(lexicon=COUNTS)),
    }
    compare("Tweets, with English counts", read_pairs(pairs_file("tweets.dev")), correctors)


def misspellings(folder):
    dev = read_pairs(pairs_file("common-misspellings.dev"))
    tested = {wrong.lower() for wrong, _ in dev}
    pairs = [pair for pair in read_pairs(CODESPELL) if pair[0].lower() not in tested]
    correctors = {
        "ours, without pairs": Corrector(model := train(lexicon=COUNTS)),
        "ours, with codespell's": Corrector(train(pairs, lexicon=COUNTS)),
    }
    compare("Common misspellings, with English counts", dev, correctors)
    whole(list(dict.fromkeys(wrong for wrong, _ in dev)), model, folder)


def whole(words, model, folder):
    """Each side opens what it has saved, and corrects the words."""
    save(model, folder / "ours.far")
    symspell().save_pickle(folder / "peer.pickle", compressed=False)
    (folder / "words").write_text("".join(f"{word}\n" for word in words))
    commands = {
        "fstgrammar": [*FSTC, "spell", "correct", folder / "ours.far", "--words"],
        "symspellpy": python(SYMSPELL, folder / "peer.pickle"),
    }
    times, _ = whole_processes(commands, 5, folder, folder / "words")
    title = f"correct {len(words):,} common misspellings"
    print_table(title, ["whole process", "s"], [(k, f"{t:.2f}") for k, t in times.items()])
    record(title, times.pop("fstgrammar"), times)


def trigrams(with_fortunes):
    """Debian's `fortunes` adds informal English to the State of the Union."""
    with gzip.open(data_file("ngram/state-of-the-union.txt.gz"), "rt") as file:
        lines = list(file)
    for path in sorted(FORTUNES.glob("*.u8")) if with_fortunes else ():
        lines += re.split(r"\n%\n|(?<=[.!?])\s", path.read_text(errors="replace"))
    sentences = (" ".join(re.findall(r"[a-z]+(?:'[a-z]+)*", line.lower())) for line in lines)
    return ngram.train(filter(None, sentences), order=3)


def text(_):
    sentences = read_typos(data_file("spelling/en_ewt.dev.conllu.gz"))
    lines, plain = [line for line, _ in sentences], Corrector(train(lexicon=COUNTS))

    def score(changes):
        return shares(sentences, changes, plain.checker.knows)

    def changes_of(corrector):
        found = corrector.corrections_of(lines)
        return [[(c.start, c.end, c.output) for c in some] for some in found]

    curve = {level: score(changes_of(plain.with_caution(level)))[0] for level in CAUTIONS}
    systems = {"ours": plain}
    for name, model in (("addresses", trigrams(False)), ("addresses and fortunes", trigrams(True))):
        systems[f"`--lm` of {name}"] = plain.with_context(model)
        systems[f"`--real-words`, {name}"] = plain.with_context(model, real_words=True)
    jobs = {name: lambda c=corrector: changes_of(c) for name, corrector in systems.items()}
    jobs["Aspell"] = lambda: first_suggestions(PEERS["Aspell"], lines)
    jobs["Hunspell"] = lambda: hunspell_changes(lines)
    rows, points = [], {}
    for name, job in jobs.items():
        seconds, changes = timed(job)
        points[name], totals = score(changes)
        changed, unknown, real = points[name]
        rows.append([name, f"{changed:.2f}", f"{unknown:.1f}", f"{real:.1f}", f"{seconds:.1f}"])
    header = ["", "right words changed, %", "non-words fixed, %", "real words fixed, %", "seconds"]
    print_table(f"Web sentences, {dict(totals)}", header, rows)
    plot(curve, {name: points[name] for name in PEERS})


def plot(curve, peers):
    """Draw the typos that are fixed against the right words that are changed."""
    widest = int(max(point[0] for point in (*curve.values(), *peers.values()))) + 1

    def place(changed, fixed, _=None):
        return round(60 + 480 * changed / widest), round(260 - 3 * fixed)

    def label(x, y, words, anchor="middle"):
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{words}</text>'

    parts = [label(300, 298, "right words changed, %"), label(10, 12, "typos fixed, %", "start")]
    for fixed in range(0, 81, 20):
        y = place(0, fixed)[1]
        parts += [f'<path d="M60 {y}H540" stroke="#ddd"/>', label(52, y + 4, fixed, "end")]
    parts += [label(place(changed, 0)[0], 278, changed) for changed in range(widest + 1)]
    line = " ".join("{},{}".format(*place(*point)) for point in curve.values())
    parts.append(f'<polyline points="{line}" fill="none" stroke="#1565c0" stroke-width="2"/>')
    for name, point in (*curve.items(), *peers.items()):
        (x, y), colour = place(*point), "#777" if name in peers else "#1565c0"
        parts.append(f'<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>')
        if name in peers or name == int(name):
            parts.append(
                label(x + 6, y + 15, name if name in peers else f"caution {name}", "start")
            )
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 305" width="600"'
    style = 'font-family="sans-serif" font-size="12"><rect width="600" height="305" fill="#fff"/>'
    PLOT.write_text("\n".join([f"{head} {style}", *parts, "</svg>\n"]))


def correction_rate(method, name, lexicon):
    warnings.simplefilter("ignore", FstGrammarWarning)
    pairs = [pairs_file(f"{name}.{part}") for part in ("train", "dev")]
    scores = cross_validate(pairs, 10, method=method, lexicon=lexicon)
    return f"{scores.correction_rate:.2f} ± {scores.margin:.2f}"


def tenfold(_):
    columns = [("tweets", None), ("tweets", COUNTS), ("finnish-ocr", None)]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        rates = {
            m: [pool.submit(correction_rate, m, *column) for column in columns] for m in METHODS
        }
    rows = ([method, *(rate.result() for rate in some)] for method, some in rates.items())
    header = ["", "tweets", "tweets, with English counts", "Finnish OCR"]
    print_table("Correction rate in tenfold cross-validation", header, rows)


TABLES = {table.__name__: table for table in (ocr, tweets, misspellings, text, tenfold)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    parser.add_argument("--quick", action="store_true", help="leave out tenfold, which is slow")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - TABLES.keys():
        parser.error(f"there is no table {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.tables or [*TABLES][: -1 if arguments.quick else None]:
            TABLES[name](Path(scratch))
