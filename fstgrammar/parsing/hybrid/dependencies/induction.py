"""Reads the rules of a hybrid grammar off dependency trees (Nederhof and Vogler 2014).

Each part of a recursive partitioning is a nonterminal. Its components are its spans. It synthesizes
the runs of siblings that it holds without their head, and inherits those that it lacks.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from fstgrammar.errors import InputError, LimitError
from fstgrammar.forest import normalized
from fstgrammar.parsing.hybrid.dependencies.partitionings import Partitioning, partition, spans
from fstgrammar.parsing.hybrid.grammar import HybridGrammar
from fstgrammar.parsing.hybrid.terms import HybridRule, HybridTree, Term, Terminal, Variable

START = "START"
MAX_TREE_WORDS = 250

# Stands for a role in a name. No column of CoNLL-U holds it.
_ANY = "\t"


class Role(NamedTuple):
    """A word's relation, and ">" or "<" if its head is to its right or left."""

    relation: str
    arrow: str


class Supertag(NamedTuple):
    """All that the rule for a word says: `valency` has L and R for the sides with dependents."""

    tag: str
    role: Role
    valency: str

    def rule(self) -> HybridRule:
        """Return the rule that derives the word."""
        name = " ".join([f"{self.tag}/{''.join(self.role)}", *self.valency])
        below = tuple(Variable(0, n) for n in range(len(self.valency)))
        node = Terminal(self.role.relation, 0, below)
        return HybridRule(name, (), ((Terminal(self.tag, 0),),), ((node,),))


class _Template(NamedTuple):
    """A rule that gives a word one more dependent, with the word's own role left open."""

    tag: str
    rule: HybridRule

    def filled(self, role: Role) -> HybridRule:
        names = (
            name.replace(_ANY, "".join(role)) for name in (self.rule.left, *self.rule.children)
        )
        return self.rule._replace(left=next(names), children=tuple(names))


@dataclass
class Induced:
    """The rules of some trees with their counts, and the supertags of each tree's words."""

    counts: Counter[HybridRule] = field(default_factory=Counter)
    supertags: list[list[Supertag]] = field(default_factory=list)
    templates: dict[HybridRule, _Template] = field(default_factory=dict)

    def grammar(self) -> HybridGrammar:
        """Return the rules with their relative frequencies."""
        return relative_frequencies(self.counts)

    def smoothed(self, counts: Sequence[float], strength: float) -> dict[HybridRule, float]:
        """Given a count for each rule, let a tag do in each of its roles what it does in any.

        Each nonterminal gets `strength` more counts, spread as those of all roles together are.
        """
        # EM drives some counts to 0, and the rules would be lost.
        result = {rule: max(count, 1e-3) for rule, count in zip(self.counts, counts, strict=True)}
        seen = {tag.rule(): tag for tag in dict.fromkeys(t for ts in self.supertags for t in ts)}
        roles: dict[str, dict[Role, None]] = defaultdict(dict)
        pooled: dict[str, dict[_Template | Supertag, float]] = defaultdict(lambda: defaultdict(int))
        for rule, count in result.items():
            if supertag := seen.get(rule):
                roles[supertag.tag][supertag.role] = None
                general = supertag._replace(role=Role(_ANY, ""))
                pooled[general.rule().left][general] += count
            elif template := self.templates.get(rule):
                pooled[template.rule.left][template] += count
        for group in pooled.values() if strength else ():
            share = strength / sum(group.values())
            for shared, count in group.items():
                for role in roles[shared.tag]:
                    if isinstance(shared, Supertag):
                        rule = shared._replace(role=role).rule()
                    else:
                        rule = shared.filled(role)
                    result[rule] = result.get(rule, 0) + share * count
        return result


def relative_frequencies(counts: Mapping[HybridRule, float]) -> HybridGrammar:
    """Return the grammar in which each rule has its share of its left side's counts."""
    numbers: dict[str, int] = {}
    groups = [numbers.setdefault(rule.left, len(numbers)) for rule in counts]
    return HybridGrammar(START, list(counts), normalized(list(counts.values()), groups).tolist())


def induce(
    trees: Iterable[HybridTree],
    *,
    partitionings: Sequence[str] = ("right-first",),
    fan_out: int = 1,
) -> Induced:
    """Return rules that derive each of some dependency trees, with any fan-out, even 1.

    With several partitionings, a tree has many derivations, and EM can choose among them.

    Raises:
        InputError: there is no tree with a word.
        LimitError: a tree has more than `MAX_TREE_WORDS` words.
    """
    if isinstance(partitionings, str) or not partitionings:
        raise InputError("partitionings must be a list of one or more names")
    induced, whole = Induced(), ((Variable(1),),)
    for tree in trees:
        if len(tree.words) > MAX_TREE_WORDS:
            raise LimitError(f"a tree has more than the limit of {MAX_TREE_WORDS} words; split it")
        if tree.words:
            reader = _Reader(tree, induced)
            for kind in partitionings:
                top = reader.read(partition(reader.heads, kind, fan_out))
                induced.counts[HybridRule(START, (top.name,), whole, whole)] += 1
            induced.supertags.append(reader.supertags)
    if not induced.counts:
        raise InputError("there are no trees to learn from")
    return induced


class _Part(NamedTuple):
    """A nonterminal, and the positions in each of its components and attributes."""

    name: str
    spans: list[range]
    tops: list[list[int]]
    bottoms: list[list[int]]
    head: int | None
    """The word, if the part is one span with a word and some of its whole dependents."""


class _Reader:
    def __init__(self, tree: HybridTree, induced: Induced) -> None:
        self._induced = induced
        self._parts: dict[frozenset[int], _Part] = {}
        self.heads, relations = tree.dependencies()
        # A head's left and right dependents are never one run, so that valency shows in names.
        siblings: dict[tuple[int, str], list[int]] = defaultdict(list)
        for word, head in enumerate(self.heads):
            siblings[head - 1, "L" if word < head else "R"].append(word)
        self._siblings = sorted(siblings.items())
        self.supertags = [
            Supertag(
                tree.words[word],
                Role(relations[word], (">" if word < head else "<") * (head > 0)),
                "".join(side for side in "LR" if (word, side) in siblings),
            )
            for word, head in enumerate(self.heads)
        ]

    def read(self, partitioning: Partitioning) -> _Part:
        """Count the rules of a part and of all below it."""
        if not (part := self._parts.get(partitioning.positions)):
            part = self._parts[partitioning.positions] = self._part(partitioning.positions)
        children = [self.read(below) for below in partitioning.parts]
        if not children:
            self._induced.counts[self.supertags[part.spans[0][0]].rule()] += 1
            return part
        pieces, runs = (
            {},
            {run[0]: (Variable(0, n), len(run)) for n, run in enumerate(part.bottoms)},
        )
        for i, child in enumerate(children, 1):
            pieces.update({s[0]: (Variable(i, n), len(s)) for n, s in enumerate(child.spans)})
            runs.update({run[0]: (Variable(i, n), len(run)) for n, run in enumerate(child.tops)})
        rule = HybridRule(
            part.name,
            tuple(child.name for child in children),
            _terms(part.spans, pieces),
            _terms(part.tops, runs),
            tuple(_terms(child.bottoms, runs) for child in children),
        )
        self._induced.counts[rule] += 1
        is_new = self._induced.counts[rule] == 1
        if is_new and part.head is not None and all(child.head is not None for child in children):
            tag, role, _ = self.supertags[part.head]
            left, *names = (
                p.name.replace(f"{tag}/{''.join(role)}", f"{tag}/{_ANY}", p.head == part.head)
                for p in (part, *children)
            )
            template = _Template(tag, rule._replace(left=left, children=tuple(names)))
            self._induced.templates[rule] = template
        return part

    def _part(self, positions: frozenset[int]) -> _Part:
        tops, bottoms = [], []
        for (head, side), words in self._siblings:
            if head in positions:
                if not positions.issuperset(words):
                    runs = groupby(words, positions.__contains__)
                    bottoms += [(head, side, list(run)) for is_held, run in runs if not is_held]
            elif not positions.isdisjoint(words):
                runs = groupby(words, positions.__contains__)
                tops += [list(run) for is_held, run in runs if is_held]
        tops.sort()
        top_of = {word: n for n, run in enumerate(tops) for word in run}
        names = []
        for first, *rest in tops:
            tag, role, _ = self.supertags[first]
            names.append(f"{tag}/{''.join(role)}{'+' * bool(rest)}")
        only = tops[0][0] if len(top_of) == 1 else None
        for head, side, _ in bottoms:
            top = head
            while top not in top_of:
                top = self.heads[top] - 1
            # Saying which top a gap is under keeps any derivation from making a cycle.
            names.append(
                side if head == only else f"{side}:{self.supertags[head].tag}@{top_of[top]}"
            )
        components = spans(positions)
        names += [f"#{len(components)}"] * (len(components) > 1)
        is_plain = len(components) == 1 and all(head == only for head, _, _ in bottoms)
        lacking = [run for _, _, run in bottoms]
        return _Part(" ".join(names), components, tops, lacking, only if is_plain else None)


def _terms(
    runs: Sequence[Sequence[int]], pieces: dict[int, tuple[Variable, int]]
) -> tuple[Term, ...]:
    """Spell runs of positions as variables, given the one that begins at each and its length."""
    terms = []
    for run in runs:
        term, done = [], 0
        while done < len(run):
            variable, length = pieces[run[done]]
            term.append(variable)
            done += length
        terms.append(tuple(term))
    return tuple(terms)
