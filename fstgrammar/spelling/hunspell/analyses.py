"""What a stem with some affixes may do, by their flags; and which analysis of a spelling decides.

Hunspell takes the first analysis that it finds: a stem, then one with a prefix, with a suffix, and
with two suffixes. So each use that an analysis has comes with a rank.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fstgrammar.spelling.hunspell.affix_file import Affix, AffixFile, Flags
from fstgrammar.spelling.hunspell.reading import HOMONYM, ONLY_IN_CAPITALS
from fstgrammar.spelling.hunspell.rules import Part, Verdict, WordClass


class Traits(NamedTuple):
    """What matters about an affix, apart from its letters."""

    flags: Flags
    crosses: bool
    flag: int = 0
    """A prefix's own."""
    is_empty: bool = False
    size: int = 0
    """For Hungarian: the words that a prefix counts as, or the syllables that a suffix adds."""


class Use(NamedTuple):
    """A field of `WordClass`, and what an analysis makes of it. None rules later analyses out."""

    role: str
    rank: int
    value: int | Part | None


Ending = tuple[Traits, ...]
"""No suffix, one or two."""
Tag = frozenset[Use]

_PLACES = {"first": "COMPOUNDBEGIN", "middle": "COMPOUNDMIDDLE", "last": "COMPOUNDEND"}
_NONE: Flags = frozenset()
_NO_FLAG = -3
# Hunspell has these flags of the Hungarian dictionary built in.
_MOVING_STEMS, _MOVING_SUFFIXES = frozenset(b"FGH"), frozenset(b"x%")
_ADDED_SYLLABLES = {ord("c"): 2, ord("J"): 1}


class Analyses:
    """The meaning of a dictionary's flags."""

    def __init__(self, affixes: AffixFile) -> None:
        self._rules = rules = affixes.rules
        self._flag = defaultdict(lambda: _NO_FLAG, affixes.special)
        self._ruled = frozenset(flag for rule in rules.compound_rules for flag, _ in rule)
        self._seamed = frozenset(f for s in rules.seams for f in (s.end_flag, s.start_flag) if f)
        special = frozenset(affixes.special.values())
        self._of_stems = special | self._ruled | self._seamed | {ONLY_IN_CAPITALS}
        self._of_stems |= {HOMONYM} if special else set()
        self._of_prefixes, self._of_suffixes = special, special | set(affixes.prefixes)
        self._counts = rules.is_hungarian and rules.most_syllables > 0
        if rules.is_hungarian:
            self._of_stems |= _MOVING_STEMS | set(b"IJ")
            self._of_suffixes |= _MOVING_SUFFIXES

    def of_stem(self, flags: Flags) -> Flags:
        """Return those of a stem's flags that `tag` looks at."""
        return flags & self._of_stems

    def of_prefix(self, prefix: Affix) -> Traits:
        """Return what `tag` needs to know of a prefix."""
        is_long = self._counts and self._rules.syllables(prefix.text) > 1
        return Traits(prefix.flags & self._of_prefixes, prefix.crosses, prefix.flag, size=is_long)

    def of_suffix(self, suffix: Affix) -> Traits:
        """Return what `tag` needs to know of a suffix."""
        size, text = 0, suffix.text
        if self._counts and text:
            is_adjective = text.endswith("i") and not text.endswith(("yi", "ti"))
            size = -(is_adjective if suffix.flags else self._rules.syllables(text))
            if "SYLLABLENUM" in self._rules.switches:
                size += _ADDED_SYLLABLES.get(suffix.flag, 0)
        flags = suffix.flags & self._of_suffixes
        return Traits(flags, suffix.crosses, 0, not text, size)

    def tag(self, stem: Flags, prefix: Traits | None, has_prefix: bool, ending: Ending) -> Tag:
        """Return the uses of a form. `has_prefix` says whether the stem has the prefix's flag."""
        if not prefix and not ending:
            return frozenset(self._bare(stem))
        if self._fits(prefix, has_prefix, ending):
            return frozenset(self._affixed(stem, prefix, ending))
        return frozenset()

    def _bare(self, stem: Flags) -> Iterator[Use]:
        flag, rank = self._flag, int(HOMONYM in stem)
        yield Use("listed", 0, True)
        is_free = flag["NEEDAFFIX"] not in stem
        if flag["FORBIDDENWORD"] in stem or (is_free and flag["ONLYINCOMPOUND"] not in stem):
            yield Use("in_capitals", rank, self._verdict(stem))
            if ONLY_IN_CAPITALS not in stem:
                yield Use("alone", rank, self._verdict(stem))
        part = self._part(stem, None, ())
        if flag["COMPOUNDFORBIDFLAG"] in stem and not rank:
            yield from (Use(role, -1, None) for role in ("first", "middle"))
        for role, name in _PLACES.items():
            if is_free and (flag["COMPOUNDFLAG"] in stem or flag[name] in stem):
                if role != "last":
                    yield Use(role, rank, None if part.verdict == Verdict.FORBIDDEN else part)
                else:
                    is_short = self._counts and ord("I") in stem and ord("J") not in stem
                    yield Use(role, rank, part._replace(syllables=-is_short))
        if self._rules.is_hungarian and (flag["COMPOUNDFLAG"] in stem or stem & _MOVING_STEMS):
            yield Use("moved", 0, None if part.verdict == Verdict.FORBIDDEN else part)
        if is_free and stem & self._ruled and part.verdict != Verdict.FORBIDDEN:
            yield Use("ruled", 0, Part(flags=tuple(sorted(stem & self._ruled))))

    def _fits(self, prefix: Traits | None, has_prefix: bool, ending: Ending) -> bool:
        """Return whether some affixes go together, in a compound or out of one."""
        needs, circumfix = self._flag["NEEDAFFIX"], self._flag["CIRCUMFIX"]
        if prefix and not ending:
            return has_prefix and needs not in prefix.flags
        if prefix and not (prefix.crosses and ending[-1].crosses):
            return False
        if prefix and ending[1:] and prefix.flag in ending[1].flags:
            prefix = None  # The outer suffix brings it, and the inner one does not see it.
        inner = ending[0]
        if prefix and not (inner.crosses and (has_prefix or prefix.flag in inner.flags)):
            return False
        if (circumfix in inner.flags) != (prefix is not None and circumfix in prefix.flags):
            return False
        is_alone = not ending[1:] and (prefix is None or needs in prefix.flags)
        return not (is_alone and needs in inner.flags)

    def _affixed(self, stem: Flags, prefix: Traits | None, ending: Ending) -> Iterator[Use]:
        flag, is_twofold = self._flag, len(ending) == 2
        rank = 2 * ((4 if prefix else 3) if is_twofold else (1 if prefix else 2))
        rank += HOMONYM in stem
        before, after = prefix.flags if prefix else _NONE, ending[0].flags if ending else _NONE
        bound, permit = flag["ONLYINCOMPOUND"], flag["COMPOUNDPERMITFLAG"]
        is_free = bound not in after and (is_twofold or bound not in before)
        if is_free and not (ending and bound in stem):
            yield Use("listed", 0, True)
            verdict = Verdict.UNKNOWN if bound in stem else self._verdict(stem)
            if verdict == Verdict.RIGHT and flag["SUBSTANDARD"] in before.union(
                *(suffix.flags for suffix in ending)
            ):
                verdict = Verdict.UNSUGGESTED
            yield Use("in_capitals", rank, verdict)
            yield Use("alone", rank, Verdict.UNKNOWN if ONLY_IN_CAPITALS in stem else verdict)
        elif is_twofold:
            return
        part, given = self._part(stem, prefix, ending), stem | (after if ending else before)
        anywhere, is_barred = flag["COMPOUNDFLAG"] in given, flag["COMPOUNDFORBIDFLAG"]
        if is_twofold:
            may_lead = not prefix and "COMPOUNDMORESUFFIXES" in self._rules.switches
        else:
            may_lead = not ending or permit in after
        if may_lead and is_barred not in before | after:
            for role in ("first", "middle"):
                ends = not prefix and flag["COMPOUNDEND"] in after
                if flag[_PLACES[role]] in given or (anywhere and not ends):
                    yield Use(role, rank, part._replace(syllables=0))
        is_moving = (anywhere and not is_twofold) or after & _MOVING_SUFFIXES
        if self._rules.is_hungarian and is_moving and part.verdict != Verdict.FORBIDDEN:
            yield Use("moved", rank, Part(affixed=True, suffixed=True))
        may_end = permit in before if prefix else bound not in after or ending[0].is_empty
        if not (may_end or is_twofold):
            return
        if stem & self._ruled:
            yield Use("ruled", 0, Part(affixed=True, flags=tuple(sorted(stem & self._ruled))))
        if anywhere or flag["COMPOUNDEND"] in given:
            is_ruled_out = (prefix or is_twofold) and is_barred in before | after
            yield Use("last", rank + 10 * (not anywhere), None if is_ruled_out else part)

    def _verdict(self, stem: Flags) -> Verdict:
        flag = self._flag
        if flag["FORBIDDENWORD"] in stem:
            return Verdict.FORBIDDEN
        if flag["WARN"] in stem and "FORBIDWARN" in self._rules.switches:
            return Verdict.FORBIDDEN
        if flag["KEEPCASE"] in stem:
            return Verdict.KEEPS_CASE
        is_shunned = flag["NOSUGGEST"] in stem or flag["SUBSTANDARD"] in stem
        return Verdict.UNSUGGESTED if is_shunned else Verdict.RIGHT

    def _part(self, stem: Flags, prefix: Traits | None, ending: Ending) -> Part:
        if self._flag["FORBIDDENWORD"] in stem or ONLY_IN_CAPITALS in stem:
            return Part(Verdict.FORBIDDEN)
        return Part(
            self._verdict(stem),
            affixed=bool(prefix or ending),
            suffixed=not all(suffix.is_empty for suffix in ending),
            words=1 + (self._flag["COMPOUNDROOT"] in stem) + (prefix.size if prefix else 0),
            syllables=sum(suffix.size for suffix in ending),
            needs_capital=self._flag["FORCEUCASE"] in stem,
            flags=tuple(sorted(stem & self._seamed)),
        )


def word_class(tags: Iterable[Tag]) -> WordClass:
    """Return the class of a spelling that has some analyses."""
    uses: dict[str, list[Use]] = defaultdict(list)
    for use in frozenset[Use]().union(*tags):
        uses[use.role].append(use)

    def verdict(role: str) -> int:
        found = [(use.rank, use.value) for use in uses[role] if isinstance(use.value, int)]
        return int(min(found, default=(0, Verdict.UNKNOWN))[1])

    def parts(some: list[Use]) -> tuple[Part, ...]:
        best = min((use.rank for use in some), default=0)
        found = sorted(u.value for u in some if u.rank == best and isinstance(u.value, Part))
        return tuple(found)

    # A last part that fails as a stem is tried again with affixes.
    stems, forms = ([use for use in uses["last"] if (use.rank > 1) == side] for side in (0, 1))
    return WordClass(
        verdict("alone"),
        verdict("in_capitals"),
        bool(uses["listed"]),
        parts(uses["first"])[:1],
        parts(uses["middle"])[:1],
        parts(stems)[:1] + parts(forms)[:1],
        parts(uses["moved"])[:1],
        parts(uses["ruled"]),
    )
