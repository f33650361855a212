"""A trained dependency model, and its file: JSON, compressed with gzip."""

from __future__ import annotations

import gzip
import json
import math
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.files.versioned import JsonFormat
from fstgrammar.parsing.hybrid.dependencies.induction import Role, Supertag
from fstgrammar.parsing.hybrid.dependencies.supertagger import Supertagger
from fstgrammar.parsing.hybrid.grammar import HybridGrammar
from fstgrammar.parsing.hybrid.terms import HybridRule, Term, Variable

FORMAT = JsonFormat(
    "fstgrammar dependency model",
    1,
    "it is no dependency model, or is damaged; make one with `fstc deps train`",
    key="kind",
)


@dataclass(frozen=True)
class DependencyModel:
    """A hybrid grammar over tags, and what guides the parser through it.

    Attributes:
        supertags: what each rule for a word says, by the rule's number.
        priors: the cost of each nonterminal's relative frequency.
    """

    grammar: HybridGrammar
    supertags: Mapping[int, Supertag]
    priors: Mapping[str, float]
    supertagger: Supertagger


def save(model: DependencyModel, path: StrPath) -> None:
    """Write the model, whole or not at all. The same model gives the same bytes."""
    grammar, tagger = model.grammar, model.supertagger
    names = {name: n for n, name in enumerate(model.priors)}
    forms: dict[Any, int] = {}
    rules = [
        {"word": model.supertags[n]}
        if n in model.supertags
        else [forms.setdefault(r[2:], len(forms)), *(names[x] for x in (r.left, *r.children))]
        for n, r in enumerate(grammar.rules)
    ]
    places = np.flatnonzero(tagger.weights)
    record = {
        **FORMAT.stamp(),
        "start": grammar.start,
        "nonterminals": dict(model.priors),
        "forms": list(forms),
        "rules": rules,
        "probabilities": list(grammar.probabilities),
        "cues": list(tagger.cues),
        "traits": list(tagger.traits),
        "steps": np.diff(places, prepend=0).tolist(),
        "hundredths": np.rint(100 * tagger.weights.ravel()[places]).astype(int).tolist(),
    }
    text = json.dumps(record, ensure_ascii=False, separators=(",", ":"))
    write_file(path, gzip.compress(text.encode(), 6, mtime=0))


def load(path: StrPath) -> DependencyModel:
    """Read a model.

    Raises:
        FormatError: the file is damaged, of another kind, or of a newer version.
    """
    return model_of(read_chunks(path), display_name(path))


def model_of(chunks: Iterable[bytes], name: str) -> DependencyModel:
    """Do as `load` for decompressed bytes from anywhere, which errors call `name`."""
    return FORMAT.parse(join_chunks(chunks, name), name, _model)


def _model(record: dict[str, Any]) -> DependencyModel:
    def terms(some: Any) -> tuple[Term, ...]:
        return tuple(tuple(Variable(int(i), int(j)) for i, j in term) for term in some)

    priors = {name: float(cost) for name, cost in record["nonterminals"].items()}
    forms = [(terms(s), terms(t), tuple(map(terms, i))) for s, t, i in record["forms"]]
    names, rules, supertags = list(priors), [], {}
    for n, rule in enumerate(record["rules"]):
        if isinstance(rule, dict):
            tag, role, valency = rule["word"]
            supertags[n] = Supertag(str(tag), Role(*map(str, role)), str(valency))
            rules.append(supertags[n].rule())
        else:
            left, *children = (names[number] for number in rule[1:])
            rules.append(HybridRule(left, tuple(children), *forms[rule[0]]))
    cues, traits = ({name: n for n, name in enumerate(record[key])} for key in ("cues", "traits"))
    weights = np.zeros((len(cues) + 1, len(traits)), np.float32)
    places = np.cumsum(np.frombuffer(array("q", record["steps"]), np.int64))
    weights.ravel()[places] = np.frombuffer(array("i", record["hundredths"]), np.intc) / 100
    tagger = Supertagger(cues, traits, weights)
    if not (tagger.columns(supertags.values()).size and all(map(math.isfinite, priors.values()))):
        raise ValueError("it has no words, or a cost that is no number")
    if not any(rule.left == record["start"] for rule in rules):
        raise ValueError("its start symbol has no rule")
    grammar = HybridGrammar(record["start"], rules, record["probabilities"])
    return DependencyModel(grammar, supertags, priors, tagger)
