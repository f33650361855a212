"""A tagger as the machines of an archive.

The first maps each word of the treebank to its analyses, and carries the model as plain data. The
others are the user's analyzer.
"""

from __future__ import annotations

import base64
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fstgrammar.errors import InputError
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import TAGGER_KIND, damaged, model_kind, read_metadata, with_metadata
from fstgrammar.fst.symbolic.alphabet import TABLE_NAME, is_symbolic
from fstgrammar.tagging.dictionary import Dictionary
from fstgrammar.tagging.lemma_capitals import Capitals
from fstgrammar.tagging.splitting import Splits

FORMAT_VERSION = 1

_HELD = "symbols of a tagger's analyzer"
"""Under this name a symbol machine is stored as it is, and not spelled out in bytes."""


@dataclass(frozen=True)
class Model:
    """All that was learned."""

    dictionary: Dictionary
    weights: bytes
    splits: Splits
    capitals: Capitals | None
    """None if the treebank has no lemmas."""
    analyzer: Sequence[Machine]

    def machines(self) -> dict[str, Machine]:
        """Return the entries of the archive."""
        fields = {
            "dictionary": _fields_of(self.dictionary),
            "splits": vars(self.splits),
            "capitals": self.capitals and vars(self.capitals),
            "weights": base64.b64encode(self.weights).decode(),
            "analyzer": len(self.analyzer),
        }
        words = with_metadata(_lexicon(self.dictionary), TAGGER_KIND, FORMAT_VERSION, fields)
        width = len(str(len(self.analyzer)))
        return {"1-words": words} | {
            f"2-analyzer-{n:0{width}}": _renamed(machine, _HELD)
            if is_symbolic(machine)
            else machine
            for n, machine in enumerate(self.analyzer, 1)
        }


def stored_model(machines: Sequence[Machine]) -> Model:
    """Return the model of an archive's machines.

    Raises:
        InputError: they are no tagger.
        FormatError: its data is damaged.
    """
    fields = read_metadata(machines[0], TAGGER_KIND, FORMAT_VERSION) if machines else None
    if fields is None:
        is_analyzer = bool(machines) and (model_kind(machines[0]) or "").startswith("morphology")
        advice = ", and give this one as its --analyzer" * is_analyzer
        raise InputError(f"this is no tagger; make one with `fstc tag train`{advice}")
    analyzer = [
        _renamed(m, TABLE_NAME) if m.input_symbols and m.input_symbols.name == _HELD else m
        for m in machines[1:]
    ]
    try:
        if fields["analyzer"] != len(analyzer):
            raise ValueError
        weights = base64.b64decode(fields["weights"], validate=True)
        return Model(
            _dictionary(fields["dictionary"]),
            weights,
            _splits(fields["splits"]),
            _capitals(fields["capitals"]),
            analyzer,
        )
    except (LookupError, TypeError, ValueError, AttributeError):
        raise damaged(TAGGER_KIND) from None


def _renamed(machine: Machine, name: str) -> Machine:
    assert machine.input_symbols is not None
    table = replace(machine.input_symbols, name=name)
    return replace(machine, input_symbols=table, output_symbols=table)


def _lexicon(dictionary: Dictionary) -> Machine:
    """An analysis costs what its share of the word's uses does."""
    from fstgrammar._native.rules import build_lexicon

    uses: Counter[int] = Counter()
    for form, _, _, count in dictionary.entries:
        uses[form] += count
    rows = [
        (
            dictionary.forms[form],
            "\t".join([lemma, *dictionary.tags[tag]]),
            math.log(uses[form] / n),
        )
        for form, lemma, tag, n in dictionary.entries
    ]
    return Machine(build_lexicon(*zip(*rows, strict=True)))


def _fields_of(dictionary: Dictionary) -> dict[str, Any]:
    """Columns and numbered hints take less room, and less time to read, than rows do."""
    kinds: dict[str, int] = {}
    hints = [
        [(lemma, kinds.setdefault(tags, len(kinds))) for lemma, tags in some]
        for some in dictionary.hints
    ]
    return {
        "forms": dictionary.forms,
        "tags": dictionary.tags,
        "entries": list(zip(*dictionary.entries, strict=True)),
        "hints": hints,
        "hint_tags": list(kinds),
        "dotless": dictionary.dotless,
    }


def _dictionary(fields: Mapping[str, Any]) -> Dictionary:
    kinds = fields["hint_tags"]
    return Dictionary(
        fields["forms"],
        [(str(upos), str(xpos), str(features)) for upos, xpos, features in fields["tags"]],
        list(zip(*fields["entries"], strict=True)),
        [[(lemma, kinds[kind]) for lemma, kind in some] for some in fields["hints"]],
        bool(fields["dotless"]),
    )


def _capitals(fields: Mapping[str, Any] | None) -> Capitals | None:
    if fields is None:
        return None
    spellings = {key: str(lemma) for key, lemma in fields["spellings"].items()}
    return Capitals(frozenset(fields["kept"]), spellings, bool(fields["dotless"]))


def _splits(fields: Mapping[str, Any]) -> Splits:
    words = {t: (bool(m), [str(w) for w in some]) for t, (m, some) in fields["words"].items()}
    beginnings, endings = (
        {affix: (bool(m), size) for affix, (m, size) in fields[side].items()}
        for side in ("beginnings", "endings")
    )
    cuts = [(affix, size) for side in (beginnings, endings) for affix, (_, size) in side.items()]
    if not all(some and all(some) for _, some in words.values()) or not all(
        isinstance(size, int) and 0 < size <= len(affix) for affix, size in cuts
    ):
        raise ValueError
    return Splits(words, beginnings, endings)
