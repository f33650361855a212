"""lexc: lexicons whose entries continue in other lexicons."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from fstgrammar._native import rules as kernels
from fstgrammar._native.algorithms import union_of
from fstgrammar.errors import closest
from fstgrammar.fst.arrays import assemble, linear
from fstgrammar.fst.automata import sequence
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import FLAG
from fstgrammar.fst.symbolic.numbering import FIRST_CHARACTER, FIRST_CLASS
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, Repeats, Source
from fstgrammar.rules.notation.core.values import Value
from fstgrammar.rules.notation.xfst.evaluation import Environment
from fstgrammar.rules.notation.xfst.tokens import unescape

_SPACE = r" \t\n\f\v"  # Spelled out, a class is a bitmap, which halves the time of reading.
_BLANKS = rf"[{_SPACE}]*+(?:![^\n]*+[{_SPACE}]*+)*+"
_WORD = rf'(?!<)(?:[^{_SPACE}%;!"]++|%.)++'
_SIDE = rf'[^{_SPACE}%;!":]*+(?:%.[^{_SPACE}%;!":]*+)*+'
_SECTIONS = ("LEXICON", "Lexicon", "Definitions", "Multichar_Symbols", "MULTICHAR_SYMBOLS", "END")
_SECTION = rf"(?:{'|'.join(_SECTIONS)})\s"
_TAIL = rf'(?P<next>{_WORD}){_BLANKS}(?:"(?P<gloss>[^"\n]*)"{_BLANKS})?;'
_FORM = rf"(?P<form>(?!<){_SIDE}(?:[ \t]*+:[ \t]*?{_SIDE})?)"
_ENTRY = re.compile(rf"{_BLANKS}(?!LEXICON\s|Lexicon\s)(?:{_FORM}(?=[\s!]){_BLANKS})?{_TAIL}")
_AFTER_EXPRESSION = re.compile(_BLANKS + _TAIL)
_DEFINITION = re.compile(rf"{_BLANKS}(?!{_SECTION})([^\s=;]+)\s*=")
_EPSILONS = re.compile("@0@|@_EPSILON_SYMBOL_@")
_LINE_OF_SECTION = re.compile(rf"^[ \t]*{_SECTION}", re.MULTILINE)
_SLOPPY_PART = re.compile(rf'{_BLANKS}(?!{_SECTION})((?:[^{_SPACE}%;!"]|%.)+|"[^"\n]*"|[\s\S])')
_COLONS = re.compile(r"((?:[^%:]|%.)*:)(.*)")
_NEXT_WORD = re.compile(rf"{_BLANKS}((?:[^{_SPACE}%!]++|%.)*+)")


def read_lexc(sources: Sequence[Source], environment: Environment) -> Value:
    """Return the value of some lexc files, which are read as if they were one.

    Their errors go to the environment's faults.
    """
    reader = _Reader(environment)
    outer = dict(environment.definitions)
    for source in sources:
        reader.read(source)
    environment.definitions = outer
    if not reader.defined:
        place = Place(sources[0], 0, 0)
        environment.faults.add(place.error("there is no LEXICON here"))
        return Value.of(relations.EPSILON, place)
    root = "Root" if "Root" in reader.defined else next(iter(reader.defined))
    reader.split_classes()
    if not environment.faults:  # Entries that were not read would make false ones.
        reader.warn_of_loose_ends(root)
    for name in reader.declared:
        environment.symbols.label(name)
    place, expressions = reader.defined[root], [value for _, value, _, _ in reader.expressions]
    return Value(place, partial(reader.connect, root), expressions, Path(sources[0].path).name)


class _Reader:
    """Collects entries. Each is a path from its lexicon's label to that of its continuation."""

    def __init__(self, environment: Environment) -> None:
        self.environment, self.faults = environment, environment.faults
        self.declared: dict[str, None] = {}
        self.defined: dict[str, Place] = {}
        self.numbers, self.ends = {"#": 0}, [0]
        self.uses: dict[str, dict[str, Place]] = defaultdict(dict)
        self.lasts_of: dict[str, dict[str, int]] = defaultdict(dict)
        self.forms: list[str] = []
        self.firsts: list[int] = []
        self.lasts: list[int] = []
        self.weights: list[float] = []
        self.expressions: list[tuple[int, Value, int, float]] = []
        self.lexicon: str | None = None
        self.names_epsilon = False

    def entering(self, name: str) -> int:
        """Return the label that begins a lexicon's entries. The next one continues in it."""
        return FIRST_CLASS + 2 * self.numbers.setdefault(name, len(self.numbers))

    def read(self, source: Source) -> None:
        if "@" in source.text:
            self.declared |= dict.fromkeys(map(unescape, FLAG.findall(source.text)))
            self.names_epsilon |= bool(_EPSILONS.search(source.text))
        position = self.read_entries(source, 0) if self.lexicon else 0
        while (word := _next_word(source, position)).text not in ("", "END"):
            if word.text in ("LEXICON", "Lexicon"):
                name = _next_word(source, word.end)
                is_apart = "\n" in source.text[word.end : name.start]
                if not name.text or is_apart or name.text == "#" or ";" in name.text:
                    message = "the lexicon's name must follow on this line, with no ';'"
                    self.faults.add(word.error(message))
                self.lexicon = source.text[name.start : name.end]
                self.defined.setdefault(self.lexicon, name)
                position = self.read_entries(source, name.end)
            elif word.text == "Definitions":
                position = self.read_definitions(source, word.end)
            elif word.text in _SECTIONS:
                position = word.end
                while (symbol := _next_word(source, position)).text not in ("", *_SECTIONS):
                    self.declared[unescape(source.text[symbol.start : symbol.end])] = None
                    position = symbol.end
            elif self.lexicon is None:
                message = "expected Multichar_Symbols, Definitions or LEXICON"
                self.faults.slip(word, message, "The text up to one of them is skipped")
                section = _LINE_OF_SECTION.search(source.text, word.end)
                position = section.start() if section else len(source.text)
            else:
                position = self.read_entries(source, self.read_sloppy_entry(word))

    def read_definitions(self, source: Source, position: int) -> int:
        while match := _DEFINITION.match(source.text, position):
            value, position = self.environment.expression(source, match.end(), ";", match[1])
            self.environment.definitions[match[1]] = value
        return position

    def read_entries(self, source: Source, position: int) -> int:
        assert self.lexicon is not None
        text, first = source.text, self.entering(self.lexicon)
        lasts = self.lasts_of[self.lexicon]
        while True:
            while match := _ENTRY.match(text, position):
                (form, name, gloss), position = match.groups(""), match.end()
                self.forms.append(form)
                self.lasts.append(
                    lasts.get(name) or self.continuing(Place(source, *match.span("next")))
                )
                self.weights.append(self.weight(source, match) if gloss else 0.0)
            self.firsts += [first] * (len(self.forms) - len(self.firsts))
            opening = _next_word(source, position)
            if not opening.text.startswith("<"):
                return position
            value, position = self.environment.expression(source, opening.start + 1, ">")
            if match := _AFTER_EXPRESSION.match(text, position):
                last = self.continuing(Place(source, *match.span("next")))
                self.expressions.append((first, value, last, self.weight(source, match)))
                position = match.end()
            else:
                message = "expected a continuation class and ';'"
                self.faults.slip(_next_word(source, position), message, "The entry is skipped")
                position = text.find("\n", position) % (len(text) + 1)

    def read_sloppy_entry(self, first: Place) -> int:
        """Note what is wrong with an entry, and return its end. foma takes its last two words."""
        assert self.lexicon is not None
        source, position, words = first.source, first.start, []
        while (part := _SLOPPY_PART.match(source.text, position)) and part[1] != ";":
            position = part.end()
            words += [Place(source, *part.span(1))] * (part[1][0] != '"' and part[1] != "%")
        place, message = _malformed(first)
        if not part or not words:
            self.faults.slip(place, message, "The entry is skipped")
            return part.end() if part else max(position, first.end)
        form = source.text[words[-2].start : words[-2].end] if words[1:] else ""
        if sides := _COLONS.fullmatch(form):
            form = sides[1] + re.sub("(%.)|:", lambda found: found[1] or "%:", sides[2])
        self.faults.slip(place, message, f"As in foma, it is read as `{form} {words[-1].text} ;`")
        self.forms.append(form)
        self.firsts.append(self.entering(self.lexicon))
        self.lasts.append(self.continuing(words[-1]))
        self.weights.append(0.0)
        return part.end()

    def weight(self, source: Source, entry: re.Match[str]) -> float:
        gloss = entry["gloss"] or ""
        if not gloss.lstrip().startswith("weight:"):
            return 0.0
        with suppress(ValueError):
            if abs(weight := float(gloss.partition(":")[2])) <= 1e30:
                return weight + 0.0
        place = Place(source, *entry.span("gloss"))
        self.faults.slip(place, 'a weight is a number, as in "weight: 0.5"', "It is left out")
        return 0.0

    def continuing(self, place: Place) -> int:
        """Return the label that ends an entry, and note that its lexicon uses that continuation."""
        assert self.lexicon is not None
        name = place.source.text[place.start : place.end]
        self.uses[self.lexicon].setdefault(name, place)
        return self.lasts_of[self.lexicon].setdefault(name, self.entering(name) + 1)

    def split_classes(self) -> None:
        """Read `upper:Class ;` as HFST does, where the whole word names no lexicon."""
        splits = {}
        for uses in self.uses.values():
            for name in [name for name in uses if ":" in name and name not in self.defined]:
                sides = _COLONS.fullmatch(name)
                if sides and (sides[2] in self.defined or sides[2] == "#"):
                    uses.setdefault(sides[2], uses.pop(name))
                    splits[self.entering(name) + 1] = sides[1], self.entering(sides[2]) + 1
        for number, last in enumerate(self.lasts if splits else ()):
            if last in splits:
                upper, self.lasts[number] = splits[last]
                self.forms[number] += upper

    def warn_of_loose_ends(self, root: str) -> None:
        environment = self.environment
        missing = Repeats("more continuation classes have no LEXICON")
        ends_words = environment.settings.keep_going and not environment.is_hfst_only
        reached, seen = [root], {root, "#"}
        for lexicon in reached:
            for name, place in self.uses[lexicon].items():
                if name in seen:
                    continue
                seen.add(name)
                reached.append(name)
                if name not in self.defined:
                    missing.warn(place, partial(self.about_missing, name, ends_words))
                    self.ends += [self.numbers[name]] * ends_words
        missing.close()
        unreached = Repeats(f"more lexicons cannot be reached from {root}")
        for name in (name for name in self.defined if name not in seen):
            unreached.warn(self.defined[name], f"LEXICON {name} cannot be reached from {root}")
        unreached.close()

    def about_missing(self, name: str, ends_words: bool) -> str:
        by_case = (known for known in self.defined if known.lower() == name.lower())
        meant = next(by_case, None) or closest(name, self.defined, slip=True)
        advice = f" Did you mean {meant!r}?" * bool(meant)
        if ":" in name or name.endswith("#"):
            advice = " Is a continuation class missing, or the space before it?"
        if ends_words:
            return f"there is no LEXICON {name}, so words end here, as in foma.{advice}"
        flag = "" if self.environment.is_hfst_only else ", or use --keep-going"
        advice = advice or f" Define it. If the word ends here, write #{flag}"
        return f"there is no LEXICON {name}, so these entries lead nowhere.{advice}"

    def connect(self, root: str, *expressions: Relation) -> Relation:
        """Give each lexicon a state, where its entries begin and those that continue in it end."""
        names = [name for name in self.declared if len(name) > 1]
        labels = list(map(self.environment.symbols.label, names))
        forms = (
            [_EPSILONS.sub("0", form) for form in self.forms] if self.names_epsilon else self.forms
        )
        g = kernels.build_lexc_entries(
            forms, self.firsts, self.lasts, self.weights, names, labels, FIRST_CHARACTER
        )
        used = used_labels(g)
        entries = Relation(g, frozenset(label for label in used if label < FIRST_CLASS))
        parts = relations.harmonized([entries, *expressions], with_flags=False)
        graphs = (
            sequence(linear([first]), relations.weighted(part, weight).graph, linear([last]))
            for (first, _, last, weight), part in zip(self.expressions, parts[1:], strict=True)
        )
        g = union_of([parts[0].graph, *graphs])
        is_link, is_last = g.inputs >= FIRST_CLASS, g.inputs % 2 == 1
        homes = g.num_states + (g.inputs - FIRST_CLASS) // 2
        endings = g.finals[g.targets]  # Those of the plain entries hold their weights.
        block = (
            np.where(is_link & ~is_last, homes, g.sources),
            np.where(is_link, 0, g.inputs),
            np.where(is_link, 0, g.outputs),
            g.weights + np.where(is_link & is_last & np.isfinite(endings), endings, 0),
            np.where(is_link & is_last, homes, g.targets),
        )
        finals = np.full(g.num_states + len(self.numbers), np.inf)
        finals[g.num_states + np.array(self.ends)] = 0
        graph = assemble(g.num_states + self.numbers[root], finals, [block])
        return relations.reduced(graph, relations.sigma_of(parts))


def _next_word(source: Source, position: int) -> Place:
    match = _NEXT_WORD.match(source.text, position)
    assert match is not None
    start, end = match.span(1)
    return Place(source, start, max(end, min(start + 1, len(source.text))))


def _malformed(word: Place) -> tuple[Place, str]:
    """Return where and what is wrong with an entry that begins at `word`."""
    line = re.match(r"(?:[^\n!%]|%.)*", word.source.text[word.start : word.start + 10_000])
    entry = line[0].rstrip() if line else ""
    if ";" not in entry:
        end = word.start + len(entry)
        return Place(word.source, end, end), "a ';' must end the entry; a comment begins with !"
    return word, (
        "an entry is a form, a continuation class or #, and ';'. In a form, write % before a "
        "space, a quote or a second colon"
    )
