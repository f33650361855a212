"""Grammars that build forests: context-free and synchronous."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.grammar import Grammar, Rule, Word
    from fstgrammar.parsing.lattice import Arc, Lattice
    from fstgrammar.parsing.notation import grammar_text, parse_grammar, read_grammar, write_grammar
    from fstgrammar.parsing.parser import Parse, Parser
    from fstgrammar.parsing.trees import Tree
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".grammar": ["Grammar", "Rule", "Word"],
            ".lattice": ["Arc", "Lattice"],
            ".notation": ["grammar_text", "parse_grammar", "read_grammar", "write_grammar"],
            ".parser": ["Parse", "Parser"],
            ".trees": ["Tree"],
        },
    )

__all__ = [
    "Arc",
    "Grammar",
    "Lattice",
    "Parse",
    "Parser",
    "Rule",
    "Tree",
    "Word",
    "grammar_text",
    "parse_grammar",
    "read_grammar",
    "write_grammar",
]
