"""Rewrite rules and lexicons, as `pynini.Fst` over UTF-8 bytes. No alphabet is declared."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.rules.characters import (
        any_char,
        any_of,
        category,
        char_range,
        none_of,
        text_end,
        text_start,
        word_boundary,
    )
    from fstgrammar.rules.combine import cascade, priority_union
    from fstgrammar.rules.lexicons import lexicon
    from fstgrammar.rules.networks import Pushdown, network, ref
    from fstgrammar.rules.notation import compile_files, regex
    from fstgrammar.rules.notation.compiler import twolc
    from fstgrammar.rules.notation.thrax.compiler import thrax
    from fstgrammar.rules.rewrite import parallel, rule
else:
    # Compiling a table needs neither Pynini nor NumPy, which take as long to import as it does.
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".characters": [
                "any_char",
                "any_of",
                "category",
                "char_range",
                "none_of",
                "text_end",
                "text_start",
                "word_boundary",
            ],
            ".combine": ["cascade", "priority_union"],
            ".lexicons": ["lexicon"],
            ".networks": ["Pushdown", "network", "ref"],
            ".notation": ["compile_files", "regex"],
            ".notation.compiler": ["twolc"],
            ".notation.thrax.compiler": ["thrax"],
            ".rewrite": ["parallel", "rule"],
        },
    )

__all__ = [
    "Pushdown",
    "any_char",
    "any_of",
    "cascade",
    "category",
    "char_range",
    "compile_files",
    "lexicon",
    "network",
    "none_of",
    "parallel",
    "priority_union",
    "ref",
    "regex",
    "rule",
    "text_end",
    "text_start",
    "thrax",
    "twolc",
    "word_boundary",
]
