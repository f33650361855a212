"""Our verdicts are those of the `hunspell` command, and the acceptor has the same words."""

import random
import re
import warnings
from itertools import product
from pathlib import Path

import pytest

from fstgrammar.errors import FstGrammarWarning
from fstgrammar.runtime import Transducer
from fstgrammar.spelling.hunspell.acceptor import compile_acceptor
from fstgrammar.spelling.hunspell.compiler import compile_dictionary
from tests.machines import seeds, texts_up_to
from tests.spelling.hunspell.oracle import needs_hunspell, right_words, write_dictionary

pytestmark = needs_hunspell

PLURAL = "SFX S Y 2; SFX S 0 s [^y]; SFX S y ies y"
ANYWHERE = "COMPOUNDFLAG C; COMPOUNDMIN 2"
# The directives, the stems, and the pieces that the words to try are made of.
CASES = {
    "conditions": (f"{PLURAL}; PFX U Y 1; PFX U 0 un [^c]", "cat/SU fly/SU", "un cat fl y ies s"),
    "no cross product": (f"{PLURAL}; PFX U N 1; PFX U 0 un .", "do/SU", "un do s"),
    "stripping prefix": ("PFX A Y 1; PFX A e é ex", "exo/A eco/A", "e é xo co"),
    "twofold": (
        f"{PLURAL}; SFX A Y 1; SFX A e y/SB e; SFX B Y 1; SFX B ty z aty",
        "ate/A ote/A",
        "a o t e y ies z",
    ),
    "prefix on the suffixed form": (
        "FULLSTRIP; PFX L Y 1; PFX L 0 l [aeiou]; SFX V Y 2; SFX V go ir go; SFX V al v al",
        "go/LV al/LV",
        "l go ir al v",
    ),
    "affixes that bring each other": (
        "PFX P Y 1; PFX P 0 p/S .; SFX S Y 1; SFX S 0 s .; SFX T Y 1; SFX T 0 t/P .",
        "a/P o/T",
        "p a o s t",
    ),
    "circumfix": (
        "CIRCUMFIX X; PFX G Y 1; PFX G 0 ge/X .; SFX T Y 2; SFX T 0 t/GX .; SFX T 0 en .",
        "sag/T",
        "ge sag t en",
    ),
    "needed affix": (
        f"NEEDAFFIX N; {PLURAL}; SFX E Y 1; SFX E 0 e/NS .",
        "ox/NS ax/E",
        "ox ax e s",
    ),
    "forbidden": (
        f"FORBIDDENWORD F; {PLURAL}; {ANYWHERE}",
        "ox/SC ax/SC oxs/F axox/FS",
        "ox ax s",
    ),
    "kept case": (f"KEEPCASE K; {PLURAL}", "kg/KS Ok/K iPod/S UN/S Rio", "kg ok iPod un rio s"),
    "sharp s": ("CHECKSHARPS; KEEPCASE K", "maß muß/K Straße", "ma mu stra ß ss e"),
    "turkish": ("LANG tr_TR", "ılık ilk İzmir", "ı i l k zmir"),
    "long flags": (
        "FLAG long; SFX Aa Y 1; SFX Aa 0 s/Bb .; SFX Bb Y 1; SFX Bb 0 e .",
        "ox/ZzAa ax/aB",
        "ox ax s e",
    ),
    "number flags": (
        "FLAG num; SFX 0 Y 1; SFX 0 0 s .; SFX 500 Y 1; SFX 500 0 e .",
        "ox/0,500 ax/50",
        "ox ax s e",
    ),
    "unicode flags": ("FLAG UTF-8; SFX ü Y 1; SFX ü 0 s .", "ox/ü ax/ö", "ox ax s"),
    "aliases": (
        "AF 2; AF AB; AF B; SFX A Y 1; SFX A 0 s/2 .; SFX B Y 1; SFX B 0 e .",
        "ox/1 ax/2",
        "ox ax s e",
    ),
    "conversion": ("ICONV 2; ICONV q k; ICONV qu kw", "kwa ka", "q u k w a"),
    "ignored": (f"IGNORE h; {PLURAL}", "oxh/S", "o x h s"),
    "default breaks": ("WORDCHARS -; FORBIDDENWORD F", "ox ax ox-ox/F", "ox ax - e"),
    "own breaks": ("WORDCHARS -.; BREAK 2; BREAK .; BREAK -$", "ox etc.", "ox etc - ."),
    "compounds": (f"{ANYWHERE}; {PLURAL}", "ox/CS a/C elk/C cat", "ox a elk cat s"),
    "places": (
        "COMPOUNDBEGIN B; COMPOUNDMIDDLE M; COMPOUNDEND E; COMPOUNDMIN 1; ONLYINCOMPOUND O; "
        "COMPOUNDPERMITFLAG P; SFX J Y 1; SFX J 0 s/BPO .",
        "a/B i/MO o/E u/J",
        "a i o u s",
    ),
    "most words": (f"{ANYWHERE}; COMPOUNDWORDMAX 3", "ox/C ax/C", "ox ax"),
    "roots": (f"{ANYWHERE}; COMPOUNDWORDMAX 3; COMPOUNDROOT R", "ox/C ax/CR", "ox ax"),
    "syllables": (
        f"LANG hu_HU; {ANYWHERE}; COMPOUNDWORDMAX 2; COMPOUNDSYLLABLE 4 aeo; "
        "SFX S Y 1; SFX S 0 e .",
        "ox/CS aba/C",
        "ox aba e",
    ),
    "triples": (f"{ANYWHERE}; CHECKCOMPOUNDTRIPLE", "off/C fa/C", "of f a"),
    "short triples": (f"{ANYWHERE}; CHECKCOMPOUNDTRIPLE; SIMPLIFIEDTRIPLE", "off/C fa/C", "of f a"),
    "capitals within": (f"{ANYWHERE}; CHECKCOMPOUNDCASE", "ox/C Ax/C", "ox Ax ax"),
    "repeats": (f"{ANYWHERE}; CHECKCOMPOUNDDUP; {PLURAL}", "ox/CS oxen/CS", "ox en s"),
    "near a word": (f"{ANYWHERE}; CHECKCOMPOUNDREP; REP 1; REP xa ka", "ox/C ax/C okax", "ox ax"),
    "seams": (
        f"{ANYWHERE}; CHECKCOMPOUNDPATTERN 1; CHECKCOMPOUNDPATTERN x a",
        "ox/C ax/C el/C",
        "ox ax el",
    ),
    "flagged seams": (
        f"{ANYWHERE}; CHECKCOMPOUNDPATTERN 1; CHECKCOMPOUNDPATTERN /X /Y",
        "ox/CX ax/CY el/C",
        "ox ax el",
    ),
    "forced capital": (f"{ANYWHERE}; FORCEUCASE U", "ox/C ax/CU", "ox ax"),
    "rules": (
        f"COMPOUNDMIN 1; COMPOUNDRULE 2; COMPOUNDRULE A*B?C; COMPOUNDRULE CA; {PLURAL}",
        "a/A b/B c/CS",
        "a b c s",
    ),
    "rules of long flags": (
        "FLAG long; COMPOUNDMIN 1; COMPOUNDRULE 1; COMPOUNDRULE (aa)(bb)*",
        "a/aa b/bb",
        "a b",
    ),
}
BEYOND_ACCEPTOR = {
    "roots": "COMPOUNDROOT",
    "syllables": "COMPOUNDSYLLABLE",
    "short triples": "SIMPLIFIEDTRIPLE",
    "repeats": "CHECKCOMPOUNDDUP",
    "near a word": "CHECKCOMPOUNDREP",
    "flagged seams": "CHECKCOMPOUNDPATTERN",
    "forced capital": "FORCEUCASE",
}
FOR_TEXT = ("conversion", "ignored", "default breaks", "own breaks")


def known(path, words):
    return set(filter(compile_dictionary(path).dictionary.knows, words))


def accepted(path, words):
    outputs = Transducer(compile_acceptor(path), labels="byte").batch(words)
    return set(outputs) - {None}


@pytest.mark.parametrize("name", CASES)
def test_each_directive(name, tmp_path):
    directives, stems, pieces = CASES[name]
    path = write_dictionary(tmp_path, directives, stems)
    plain = sorted({"".join(some) for some in product(["", *pieces.split()], repeat=4)} - {""})
    words = sorted({case(word) for word in plain for case in (str, str.upper, str.capitalize)})
    right = right_words(path, words)
    assert 0 < len(right) < len(words)
    assert known(path, words) == right
    if name in BEYOND_ACCEPTOR:
        with pytest.warns(FstGrammarWarning, match=BEYOND_ACCEPTOR[name]):
            compile_acceptor(path)
    elif name not in FOR_TEXT:
        small = [word for word in plain if not word[0].isupper()]
        assert accepted(path, small) == right.intersection(small)


def random_dictionary(rng):
    def text(least, most):
        return "".join(rng.choices("abc", k=rng.randint(least, most)))

    def flags(choices, most):
        return "/" + "".join(some) if (some := rng.sample(choices, rng.randint(0, most))) else ""

    lines = ["NEEDAFFIX N", "CIRCUMFIX X", *["FULLSTRIP"] * rng.randint(0, 1)]
    if rng.random() < 0.5:
        lines += ["COMPOUNDFLAG C", "COMPOUNDPERMITFLAG M", f"COMPOUNDMIN {rng.randint(2, 3)}"]
    for kind, flag in zip(["PFX"] * 2 + ["SFX"] * 3, "PQSTU", strict=True):
        lines.append(f"{kind} {flag} {rng.choice('YYYN')} 3")
        for _ in range(3):
            condition = "".join(rng.choices(["a", "[ab]", "[^a]", "[^bc]"], k=rng.randint(0, 2)))
            added = (text(0, 2) or "0") + flags("PSTUNXM" if kind == "SFX" else "NXM", 2)
            strip = rng.choice(["", "", text(1, 2)]) or "0"
            lines.append(f"{kind} {flag} {strip} {added} {condition or '.'}")
    return ";".join(lines), [text(2, 4) + flags("PQSTUNCC", 5) for _ in range(6)]


def test_random_dictionaries(tmp_path):
    words = texts_up_to(6, "abc")[1:]
    for rng in seeds(25):
        path = write_dictionary(tmp_path, *(source := random_dictionary(rng)))
        right = right_words(path, words)
        assert known(path, words) == right, source
        assert accepted(path, words) == right, source


@pytest.mark.parametrize("name", ["en_US", "de_DE"])
def test_debian_dictionary(name):
    if not (path := Path(f"/usr/share/hunspell/{name}.dic")).exists():
        pytest.skip(f"the dictionary {name} is not installed")
    rng = random.Random(0)
    stems = rng.sample(re.findall(r"^[^\W\d]+(?=/|$)", path.read_text(), re.MULTILINE), 1000)
    words = {stem + end for stem in stems for end in ("", "s", "en", rng.choice(stems).lower())}
    words = sorted(words | {word.upper() for word in words})
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Each of its directives is obeyed.
        assert known(path, words) == right_words(path, words)
