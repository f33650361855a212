"""From pairs, a lexicon or rules to a model."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_utf8
from fstgrammar.fst.bridge import handed_over, to_machine
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import damaged
from fstgrammar.learning.alignment import LONGEST_RUN, can_align
from fstgrammar.spelling.applying.corrector import Corrector
from fstgrammar.spelling.applying.policy import policy_of
from fstgrammar.spelling.lexicons.acceptor import Lexicon, LexiconSource, read_lexicon
from fstgrammar.spelling.methods.learners import LEARNERS, Learned
from fstgrammar.spelling.model import KIND, Description, Method, Settings, TextPolicy
from fstgrammar.spelling.pairs import Pair, PairSource, read_pairs, shows_right_words, table_options
from fstgrammar.text.words import LONGEST_WORD

if TYPE_CHECKING:
    import pynini

_POLICY = "# In running text: "
_RULE_SUFFIXES = {".xfst", ".foma", ".regex"}


def train(
    pairs: PairSource | None = None,
    *,
    method: Method | None = None,
    lexicon: LexiconSource | None = None,
    dev: PairSource | None = None,
    **options: Any,
) -> dict[str, pynini.Fst]:
    """Return a corrector's machines under their keys, in the order in which they compose.

    Args:
        pairs: files, or (wrong, right) pairs; or one XFST file of rules. The default method needs
            none if it has a lexicon.
        method: "default", or the paper's "rules" or "perceptron".
        lexicon: a file, words, words with counts, an acceptor or analyzer, or a Hunspell `.dic`
            file; or a list of several, in which files are `Path` objects.
        dev: pairs to choose settings on, in place of some that are held out.
        options: `threshold`, `epochs`, `candidates` and `keyboard`, which are in `Settings`; and
            the keywords of `read_pairs`.

    Raises:
        InputError: a row is malformed, or there is nothing to learn from.
    """
    rules = rule_file(pairs)
    settings = Settings(method or ("rules" if rules else "default"), **take_settings(options))
    encoding = table_options(options).encoding
    words = None if lexicon is None else read_lexicon(lexicon, encoding)
    if rules:
        if settings != Settings("rules") or dev:
            message = "rules are compiled as they are; they take only --lexicon and --encoding"
            raise InputError(message, path=display_name(rules))
        machines = _of_rules(rules, words, encoding)
    else:
        rows, held_out = (read_pairs(() if s is None else s, **options) for s in (pairs, dev))
        warn_of_unaligned(rows)
        warn_of_swapped(rows, words)
        machines = fit(rows, settings, words, held_out)
    return {key: handed_over(machine) for key, machine in machines.items()}


def fit(
    pairs: Sequence[Pair], settings: Settings, lexicon: Lexicon | None, dev: Sequence[Pair] = ()
) -> dict[str, Machine]:
    """Do the work of `train` on pairs and a lexicon that have been read."""
    is_default = settings.method == "default"
    if not any(can_align(*pair) for pair in pairs) and not (is_default and lexicon):
        advice = "give pairs, a --lexicon or both" if is_default else "this method needs pairs"
        raise InputError(f"there is nothing to learn from; {advice}")
    if settings.candidates and not lexicon:
        raise InputError("--candidates says how many outputs are looked up in a --lexicon")
    keeps_known = not shows_right_words(pairs)
    if keeps_known and not lexicon:
        warnings.warn(
            "nearly all inputs of the pairs are wrong, so the model will change right words too; "
            "give a --lexicon, or add pairs whose sides are the same",
            FstGrammarWarning,
            stacklevel=3,
        )
    learned = LEARNERS[settings.method](pairs, dev, lexicon, settings)
    policy = policy_of(pairs, lexicon.letters if lexicon else "", keeps_known, is_default)
    return _assemble(learned, settings, policy, lexicon)


def take_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the fields of `Settings` from some keywords, and return those that are not None."""
    taken = {field.name: options.pop(field.name, None) for field in fields(Settings)}
    return {name: value for name, value in taken.items() if value is not None}


def warn_of_unaligned(pairs: Sequence[Pair]) -> None:
    """Report the pairs that no edits are learned from."""
    if lost := [pair for pair in pairs if not can_align(*pair)]:
        warnings.warn(
            f"{len(lost):,} of {len(pairs):,} pairs cannot be aligned, such as {lost[0][0][:40]!r} "
            f"and {lost[0][1][:40]!r}; a character stands for at most {LONGEST_RUN}, and a word "
            f"has at most {LONGEST_WORD}",
            FstGrammarWarning,
            stacklevel=3,
        )


def warn_of_swapped(pairs: Sequence[Pair], lexicon: Lexicon | None) -> None:
    """Report pairs whose wrong words are in the lexicon more often than their right ones."""
    changed = [pair for pair in pairs if pair[0] != pair[1]][:1000]
    if lexicon and changed:
        wrong, right = (lexicon.costs(side).count(None) for side in zip(*changed, strict=True))
        if right > 2 * wrong:
            warnings.warn(
                "the lexicon has more of the wrong words than of the right ones; if the right "
                "word comes first, give --columns right,wrong",
                FstGrammarWarning,
                stacklevel=3,
            )


def rule_file(source: PairSource | None) -> StrPath | None:
    """Return the file of rules that stands in place of pairs, if there is one."""
    items = source if isinstance(source, list | tuple) else [source]
    paths = [item for item in items if isinstance(item, str | os.PathLike)]
    rules = [p for p in paths if _RULE_SUFFIXES.intersection(PurePath(str(p).lower()).suffixes)]
    if rules and len(items) > 1:
        raise InputError("give one file of rules, or files of pairs", path=display_name(rules[0]))
    return rules[0] if rules else None


def settings_of(corrector: Corrector) -> Settings:
    """Return the settings that a model's training was given."""
    if corrector.description is None:
        raise InputError("this was not made by `fstc spell train`, so it cannot be trained again")
    return corrector.description.asked


def lexicon_of(corrector: Corrector) -> Lexicon | None:
    """Return the lexicon that a model was trained with."""
    about = corrector.description
    if not about or not (place := about.lexicon):
        return None
    graph = corrector.machines[-1].graph
    try:
        if "states" in place:
            end, scale = 1 + place["states"], place["scale"]
            arcs = slice(graph.offsets[1], graph.offsets[end])
            labels, weights = graph.inputs[arcs], graph.weights[arcs] / scale
            sources, targets = graph.sources[arcs] - 1, graph.targets[arcs] - 1
            finals = np.array(graph.finals[1:end] / scale)
            graph = Graph.from_arrays(
                place["start"], finals, sources, labels, labels, weights, targets
            )
        letters = "".join(place["letters"])
        return Lexicon(graph, letters, about.dictionary(), about.added_words(), about.signs())
    except (KeyError, TypeError, IndexError):
        raise damaged(KIND) from None


def _of_rules(path: StrPath, lexicon: Lexicon | None, encoding: str | None) -> dict[str, Machine]:
    from fstgrammar.rules import compile_files

    graphs = {"rules": to_machine(compile_files(path, encoding)).graph}
    graphs |= {"lexicon": lexicon.unweighted} if lexicon else {}
    text, policy = read_utf8(path, encoding).decode(), TextPolicy()
    if note := re.search(f"^{_POLICY}(.*)\n", text, re.MULTILINE):
        try:
            policy = TextPolicy(**json.loads(note[1]))
            if [*map(type, astuple(policy))] != [*map(type, astuple(TextPolicy()))]:
                raise TypeError
        except (ValueError, TypeError):
            line = text.count("\n", 0, note.start()) + 1
            message = "this comment holds settings, and is damaged; mend or delete it"
            raise InputError(message, path=display_name(path), line=line) from None
        text = text.replace(note[0], "")
    text = re.sub(r"\A# --method rules.*\n", "", text)  # `show` writes this line anew.
    return _assemble(Learned(graphs, Settings("rules"), text), Settings("rules"), policy, lexicon)


def _assemble(
    learned: Learned, asked: Settings, policy: TextPolicy, lexicon: Lexicon | None
) -> dict[str, Machine]:
    """An archive is in the order of its keys, so they are numbered."""
    summary = learned.summary
    if asked.method == "rules":
        summary = f"{_POLICY}{json.dumps(asdict(policy), ensure_ascii=False)}\n{summary}"
    place = {**lexicon.stored(), **learned.lexicon_place} if lexicon else None
    about = Description(asked, learned.chosen, policy, len(learned.graphs), place, summary)
    return {
        f"{number}-{name}": about.attached(Machine(graph)) if number == 1 else Machine(graph)
        for number, (name, graph) in enumerate(learned.graphs.items(), 1)
    }
