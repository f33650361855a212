"""The values of a grammar's expressions, which are compiled only when a result needs them.

So a whole source is checked before any slow work, a definition that nothing uses costs nothing, and
a cascade is seen as a whole, however its parts were grouped and named.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from fstgrammar.errors import GrammarError, LimitError
from fstgrammar.fst.symbolic import cascades, flags, relations
from fstgrammar.fst.symbolic.numbering import Symbols, is_flag
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, limited

_MOST_STEPS = 10_000


class Step(NamedTuple):
    """One machine of a cascade."""

    name: str
    place: Place
    relation: Relation


class Value:
    """A relation that `make` gives for those of some operands, and where it was written.

    Attributes:
        definition: the name of the definition that it is part of, for messages.
    """

    def __init__(
        self,
        place: Place,
        make: Callable[..., Relation],
        operands: Sequence[Value] = (),
        name: str | None = None,
    ) -> None:
        self.place, self._name = place, name
        self.definition: str | None = None
        self._make: Callable[..., Relation] | None = make
        self._operands = operands
        self._relation: Relation | None = None
        self._uses = 0
        for operand in operands:
            operand._uses += 1

    @classmethod
    def of(cls, relation: Relation, place: Place, operands: Sequence[Value] = ()) -> Value:
        """Return the value of a relation that has been made already."""
        return cls(place, lambda *_: relation, operands)

    @property
    def name(self) -> str:
        return self._name or self.place.text

    @property
    def leaves(self) -> Sequence[Value]:
        """The values that it is the composition of, or itself alone."""
        return [self]

    @property
    def steps(self) -> list[Step]:
        return [Step(leaf.name, leaf.place, leaf.relation) for leaf in self.leaves]

    @property
    def relation(self) -> Relation:
        """Compiled on first use.

        Raises:
            GrammarError: an operand does not suit its operator.
            LimitError: a machine grew too large.
        """
        if self._relation is None:
            _compile(self)
        assert self._relation is not None
        return self._relation

    @property
    def emptied_by(self) -> Value | None:
        """The step at which it came to accept nothing, if it did."""
        cause = self if self.relation.is_empty else None
        blamed = cause
        while cause is not None and (inner := cause._earlier_cause()) is not None:
            is_renamed = cause._make is _same and len(cause._operands) == 1
            blamed, cause = blamed if is_renamed else inner, inner
        return blamed

    def named(self, name: str, place: Place) -> Value:
        """Return the value under the name of its definition."""
        return Value(place, _same, [self], name)

    def _earlier_cause(self) -> Value | None:
        return next((value for value in self._operands if value.relation.is_empty), None)

    def _needs(self) -> list[Value]:
        return [operand for operand in self._operands if operand._relation is None]

    def _finish(self) -> Relation:
        assert self._make is not None
        with limited(self.place, self._name):
            relation = self._make(*[operand.relation for operand in self._operands])
        if not relation.is_empty:
            self._make, self._operands = None, ()  # They may be large.
        return relation


class Cascade(Value):
    """A composition. With `flags_pass`, the flags that only one side names pass the other."""

    def __init__(
        self,
        place: Place,
        parts: Sequence[Value],
        flags_pass: bool,
        symbols: Symbols,
        composer: cascades.Composer,
    ) -> None:
        super().__init__(place, _same, parts)
        self._flags_pass, self._symbols = flags_pass, symbols
        self._composer = composer
        self._compose = flags.compose_around if flags_pass else relations.compose
        is_short = sum(len(part.leaves) for part in parts) <= _MOST_STEPS
        self._leaves = [step for part in parts for step in part.leaves] if is_short else [self]

    @property
    def leaves(self) -> Sequence[Value]:
        return self._leaves

    def named(self, name: str, place: Place) -> Value:
        return self

    @property
    def _links(self) -> list[Value]:
        """Its parts, with those of a cascade among them where that is likely to save work."""
        links, pending = [], [*self._operands[::-1]]
        while pending:
            part = pending.pop()
            if isinstance(part, Cascade) and self._takes_apart(part):
                pending += part._operands[::-1]
            else:
                links.append(part)
        return links

    def _takes_apart(self, part: Cascade) -> bool:
        if part._relation is not None or self in self._leaves:
            return False
        steps = [step.relation for step in part.leaves]
        if part._flags_pass != self._flags_pass and any(map(is_flag, relations.sigma_of(steps))):
            return False
        # Rules alone are cheaper to apply to each lexicon than to compose for all of them.
        return part._uses == 1 or all(step.is_open for step in steps)

    def _needs(self) -> list[Value]:
        steps = [step for step in self._leaves if step._relation is None and step is not self]
        return steps or [link for link in self._links if link._relation is None]

    def _finish(self) -> Relation:
        links = self._links
        parts = [link.relation for link in links]
        doubts = cascades.spelled_out(parts, self._symbols, self._composer.doubted)
        for rule, lexicon, symbol in doubts:
            links[rule].place.warn(
                f'"{symbol}" is one symbol here, but {links[lexicon].name} spells it out, so it '
                f"never matches; declare it in Multichar_Symbols, or write {{{symbol}}}"
            )
        with suppress(LimitError):
            return self._composer.compose_all(parts, self._flags_pass)
        return self._in_order()[0]

    def _in_order(self) -> tuple[Relation, Value | None]:
        """Compose as it is written, which shows the step that is too large or leaves nothing."""
        first, *rest = self._links
        whole = first.relation
        for link in rest:
            with limited(link.leaves[0].place, f"composing with {link.leaves[0].name}"):
                whole = self._compose(whole, link.relation)
            if whole.is_empty:
                return whole, link.leaves[0]
        return whole, None

    def _earlier_cause(self) -> Value | None:
        empty = (link for link in self._links if link.relation.is_empty)
        return next(empty, None) or self._in_order()[1]


def _same(relation: Relation) -> Relation:
    return relation


def _compile(goal: Value) -> None:
    """Compile what a value needs, and then the value. Definitions can build on thousands."""
    pending, failed, faults = [goal], set[Value](), Faults()
    while pending:
        value = pending[-1]
        needed = value._needs() if value._relation is None and value not in failed else []
        if waiting := [other for other in needed if other not in failed]:
            pending += waiting[::-1]
            continue
        pending.pop()
        if needed or (failed and isinstance(value, Cascade)):
            failed.add(value)
        elif value._relation is None and value not in failed:
            try:
                value._relation = value._finish()
            except GrammarError as error:
                faults.add(error if error.path else value.place.error(error.message))
                failed.add(value)
            except LimitError as error:
                faults.check()
                if value.definition is not None:
                    error.message = f"in the definition of {value.definition}, {error.message}"
                raise
    faults.check()
