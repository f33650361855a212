"""Small tables for the tests."""

from pathlib import Path

from fstgrammar.paradigms import Table

LIBRARY = Path(__file__).parents[2] / "paradigms"
SPANISH = LIBRARY / "spanish_verbs/verbs.tsv"
GERMAN = LIBRARY / "german_nouns/nouns.tsv"


def table(forms, cells="V;NFIN V;PST V;PTCP"):
    """The first form is the lemma. A form of - is missing."""
    forms = forms.split()
    pairs = zip(forms, cells.split(), strict=True)
    return Table(forms[0], tuple((f.replace("_", " "), tags) for f, tags in pairs if f != "-"))


ENGLISH = [
    table(forms)
    for forms in (
        "drink drank drunk",
        "swim swam swum",
        "walk walked walked",
        "jump jumped jumped",
        "talk talked talked",
        "bake baked baked",
        "go went gone",
    )
]


def random_word(rng, letters, longest=5):
    return "".join(rng.choices(letters, k=rng.randint(1, longest)))


def random_tables(rng, letters="abä語"):
    """Tables with prefixes, infixes, suffixes, gaps and forms that have nothing in common."""
    tables = []
    for _ in range(rng.randint(1, 3)):
        size = rng.randint(2, 3)
        patterns = [
            [random_word(rng, letters, 2) * (rng.random() < 0.5) for _ in range(size)]
            for _ in "123"
        ]
        for _ in range(rng.randint(1, 8)):
            values = [*(random_word(rng, letters, 3) for _ in range(size - 1)), ""]
            forms = ["".join(map(str.__add__, pattern, values)) for pattern in patterns]
            tables.append(table(" ".join(forms[:2] + rng.choices([forms[2], "-", "x"], [8, 1, 1]))))
    return tables
