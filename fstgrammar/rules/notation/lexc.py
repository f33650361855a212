"""lexc: lexicons whose entries continue in other lexicons."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fstgrammar._native import rules as kernels
from fstgrammar._native.algorithms import union_of
from fstgrammar.errors import FstGrammarError, closest
from fstgrammar.fst.arrays import assemble, linear
from fstgrammar.fst.labels import used_labels
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.alphabet import FLAG
from fstgrammar.fst.symbolic.numbering import FIRST_CHARACTER, FIRST_CLASS
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, Source, limited
from fstgrammar.rules.notation.xfst.evaluation import Environment, Value
from fstgrammar.rules.notation.xfst.parser import parse
from fstgrammar.rules.notation.xfst.tokens import unescape

_SPACE = r" \t\n\f\v"  # Spelled out, a class is a bitmap, which halves the time of reading.
_BLANKS = rf"[{_SPACE}]*+(?:![^\n]*+[{_SPACE}]*+)*+"
_WORD = rf'(?!<)(?:[^{_SPACE}%;!"]++|%.)++'
_SIDE = rf'[^{_SPACE}%;!":]*+(?:%.[^{_SPACE}%;!":]*+)*+'
_MOST_WARNINGS = 20
_SECTIONS = ("LEXICON", "Lexicon", "Definitions", "Multichar_Symbols", "MULTICHAR_SYMBOLS", "END")
_SECTION = rf"(?:{'|'.join(_SECTIONS)})\s"
_TAIL = rf'(?P<next>{_WORD}){_BLANKS}(?:"(?P<gloss>[^"\n]*)"{_BLANKS})?;'
_FORM = rf"(?P<form>(?!<){_SIDE}(?:[ \t]*+:[ \t]*?{_SIDE})?)"
_ENTRY = re.compile(rf"{_BLANKS}(?!LEXICON\s|Lexicon\s)(?:{_FORM}(?=[\s!]){_BLANKS})?{_TAIL}")
_AFTER_EXPRESSION = re.compile(_BLANKS + _TAIL)
_DEFINITION = re.compile(rf"{_BLANKS}(?!{_SECTION})([^\s=;]+)\s*=")
_EPSILONS = re.compile("@0@|@_EPSILON_SYMBOL_@")
_NEXT_WORD = re.compile(rf"{_BLANKS}((?:[^{_SPACE}%!]++|%.)*+)")


def compile_lexc(sources: Sequence[Source], environment: Environment) -> Value:
    """Return the relation of some lexc files, which are read as if they were one.

    Raises:
        GrammarError: a syntax error, with its place.
    """
    reader = _Reader(environment)
    outer = dict(environment.definitions)
    for source in sources:
        reader.read(source)
    environment.definitions = outer
    if not reader.defined:
        raise Place(sources[0], 0, 0).error("there is no LEXICON here")
    root = "Root" if "Root" in reader.defined else next(iter(reader.defined))
    reader.warn_of_loose_ends(root)
    place = reader.defined[root]
    with limited(place, "the lexicon"):
        return Value.of(reader.connect(root), place).named(
            sources[0].path.rpartition("/")[2], place
        )


class _Reader:
    """Collects entries. Each is a path from its lexicon's label to that of its continuation."""

    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.declared: dict[str, None] = {}
        self.defined: dict[str, Place] = {}
        self.numbers = {"#": 0}
        self.uses: dict[str, dict[str, Place]] = defaultdict(dict)
        self.lasts_of: dict[str, dict[str, int]] = defaultdict(dict)
        self.forms: list[str] = []
        self.firsts: list[int] = []
        self.lasts: list[int] = []
        self.weights: list[float] = []
        self.expressions: list[Relation] = []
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
                    raise word.error("the lexicon's name must follow on this line, with no ';'")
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
                raise word.error("expected Multichar_Symbols, Definitions or LEXICON")
            else:
                raise _malformed(word)

    def read_definitions(self, source: Source, position: int) -> int:
        while match := _DEFINITION.match(source.text, position):
            node, position = parse(source, match.end(), ";")
            self.environment.definitions[match[1]] = self.environment.evaluate(node, match[1])
        return position

    def read_entries(self, source: Source, position: int) -> int:
        assert self.lexicon is not None
        text, first = source.text, self.entering(self.lexicon)
        lasts = self.lasts_of[self.lexicon]
        while True:
            while match := _ENTRY.match(text, position):
                (form, name, gloss), position = match.groups(""), match.end()
                self.forms.append(form)
                self.lasts.append(lasts.get(name) or self.continuing(source, match))
                self.weights.append(_weight(source, match) if gloss else 0.0)
            self.firsts += [first] * (len(self.forms) - len(self.firsts))
            opening = _next_word(source, position)
            if not opening.text.startswith("<"):
                return position
            node, position = parse(source, opening.start + 1, ">")
            if not (match := _AFTER_EXPRESSION.match(text, position)):
                raise _next_word(source, position).error("expected a continuation class and ';'")
            ends = [
                Relation(linear([x]), frozenset()) for x in (first, self.continuing(source, match))
            ]
            entry = relations.concatenate(
                ends[0], self.environment.evaluate(node).relation, ends[1]
            )
            self.expressions.append(relations.weighted(entry, _weight(source, match)))
            position = match.end()

    def continuing(self, source: Source, entry: re.Match[str]) -> int:
        """Return the label that ends an entry, and note that its lexicon uses that continuation."""
        assert self.lexicon is not None
        name = entry["next"]
        self.uses[self.lexicon].setdefault(name, Place(source, *entry.span("next")))
        return self.lasts_of[self.lexicon].setdefault(name, self.entering(name) + 1)

    def warn_of_loose_ends(self, root: str) -> None:
        reached = [root]
        seen, missing = {root, "#"}, 0
        for lexicon in reached:
            for name, place in self.uses[lexicon].items():
                if name in seen:
                    continue
                seen.add(name)
                reached.append(name)
                if name not in self.defined and (missing := missing + 1) <= _MOST_WARNINGS:
                    by_case = (known for known in self.defined if known.lower() == name.lower())
                    meant = next(by_case, None) or closest(name, self.defined, slip=True)
                    advice = f" Did you mean {meant!r}?" * bool(meant)
                    if ":" in name or name.endswith("#"):
                        advice = " Is a continuation class missing, or the space before it?"
                    place.warn(
                        f"there is no LEXICON {name}, so these entries lead nowhere.{advice}"
                    )
        if (more := missing - _MOST_WARNINGS) > 0:
            self.defined[root].warn(f"{more:,} more continuation classes have no LEXICON")
        unreached = [name for name in self.defined if name not in seen]
        for name in unreached[:_MOST_WARNINGS]:
            self.defined[name].warn(f"LEXICON {name} cannot be reached from {root}")
        if (more := len(unreached) - _MOST_WARNINGS) > 0:
            self.defined[root].warn(f"{more:,} more lexicons cannot be reached from {root}")

    def connect(self, root: str) -> Relation:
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
        parts = relations.harmonized([entries, *self.expressions], with_flags=False)
        g = union_of([part.graph for part in parts])
        is_link, is_last = g.inputs >= FIRST_CLASS, g.inputs % 2 == 1
        homes = g.num_states + (g.inputs - FIRST_CLASS) // 2
        block = (
            np.where(is_link & ~is_last, homes, g.sources),
            np.where(is_link, 0, g.inputs),
            np.where(is_link, 0, g.outputs),
            g.weights + np.where(is_link & is_last, g.finals[g.targets], 0),
            np.where(is_link & is_last, homes, g.targets),
        )
        finals = np.full(g.num_states + len(self.numbers), np.inf)
        finals[g.num_states + self.numbers["#"]] = 0
        graph = assemble(g.num_states + self.numbers[root], finals, [block])
        return relations.reduced(graph, relations.sigma_of(parts))


def _next_word(source: Source, position: int) -> Place:
    match = _NEXT_WORD.match(source.text, position)
    assert match is not None
    start, end = match.span(1)
    return Place(source, start, max(end, min(start + 1, len(source.text))))


def _malformed(word: Place) -> FstGrammarError:
    """Return the error for an entry that begins at `word`."""
    line = re.match(r"(?:[^\n!%]|%.)*", word.source.text[word.start : word.start + 10_000])
    entry = line[0].rstrip() if line else ""
    if ";" not in entry:
        end = word.start + len(entry)
        return Place(word.source, end, end).error(
            "a ';' must end the entry; a comment begins with !"
        )
    return word.error(
        "an entry is a form, a continuation class or #, and ';'. In a form, write % before a "
        "space, a quote or a second colon"
    )


def _weight(source: Source, entry: re.Match[str]) -> float:
    gloss = entry["gloss"] or ""
    if not gloss.lstrip().startswith("weight:"):
        return 0.0
    try:
        weight = float(gloss.partition(":")[2])
    except ValueError:
        weight = math.nan
    if not abs(weight) <= 1e30:
        raise Place(source, *entry.span("gloss")).error('a weight is a number, as in "weight: 0.5"')
    return weight + 0.0
