"""Morphological analyzers and generators, learned from inflection tables."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.paradigms.applying.analyzer import Analyzer, load
    from fstgrammar.paradigms.applying.streams import to_apertium, to_cg
    from fstgrammar.paradigms.applying.universal_tags import to_conllu
    from fstgrammar.paradigms.corpus_coverage import Coverage, coverage
    from fstgrammar.paradigms.evaluation import Scores, evaluate
    from fstgrammar.paradigms.paradigm import Paradigm
    from fstgrammar.paradigms.results import Analysis, Derivation, Inflected, Inflection, Token
    from fstgrammar.paradigms.tables.reading import read_tables
    from fstgrammar.paradigms.tables.table import Table
    from fstgrammar.paradigms.text_form import write_paradigms
    from fstgrammar.paradigms.training import learn_paradigms, train
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".applying.analyzer": ["Analyzer", "load"],
            ".applying.universal_tags": ["to_conllu"],
            ".applying.streams": ["to_apertium", "to_cg"],
            ".corpus_coverage": ["Coverage", "coverage"],
            ".evaluation": ["Scores", "evaluate"],
            ".paradigm": ["Paradigm"],
            ".tables.reading": ["read_tables"],
            ".results": ["Analysis", "Derivation", "Inflected", "Inflection", "Token"],
            ".tables.table": ["Table"],
            ".text_form": ["write_paradigms"],
            ".training": ["learn_paradigms", "train"],
        },
    )

__all__ = [
    "Analysis",
    "Analyzer",
    "Coverage",
    "Derivation",
    "Inflected",
    "Inflection",
    "Paradigm",
    "Scores",
    "Table",
    "Token",
    "coverage",
    "evaluate",
    "learn_paradigms",
    "load",
    "read_tables",
    "to_apertium",
    "to_cg",
    "to_conllu",
    "train",
    "write_paradigms",
]
