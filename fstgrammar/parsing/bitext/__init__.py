"""Bitext: synchronous grammars, linear ITGs, word alignments and bilingual lexicons."""

from fstgrammar.parsing.bitext.aligner import Aligner, Entry
from fstgrammar.parsing.bitext.cascade import Biparser
from fstgrammar.parsing.bitext.figures import litg_system, plitg_system
from fstgrammar.parsing.bitext.grammar import Biparse, Bispan, SynchronousGrammar, SynchronousRule
from fstgrammar.parsing.bitext.linear import LinearBiparser
from fstgrammar.parsing.bitext.notation import (
    grammar_text,
    parse_grammar,
    read_grammar,
    write_grammar,
)
from fstgrammar.parsing.bitext.pairs import Pair, links_text, read_pairs
from fstgrammar.parsing.bitext.scoring import Gold, Scores, read_gold, score_alignments
from fstgrammar.parsing.bitext.store import load, save
from fstgrammar.parsing.bitext.training import train, train_grammar

__all__ = [
    "Aligner",
    "Biparse",
    "Biparser",
    "Bispan",
    "Entry",
    "Gold",
    "LinearBiparser",
    "Pair",
    "Scores",
    "SynchronousGrammar",
    "SynchronousRule",
    "grammar_text",
    "links_text",
    "litg_system",
    "load",
    "parse_grammar",
    "plitg_system",
    "read_gold",
    "read_grammar",
    "read_pairs",
    "save",
    "score_alignments",
    "train",
    "train_grammar",
    "write_grammar",
]
