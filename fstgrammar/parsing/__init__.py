"""Context-free grammars: parsing, training and normal form. See also `wfst` and `bitext`."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.grammar import Grammar, Rule, Word
    from fstgrammar.parsing.lattice import Arc, Lattice
    from fstgrammar.parsing.normal_form import NormalForm, chomsky_normal_form
    from fstgrammar.parsing.notation import grammar_text, parse_grammar, read_grammar, write_grammar
    from fstgrammar.parsing.parser import Parse, Parser
    from fstgrammar.parsing.pictures import tree_svg
    from fstgrammar.parsing.sampling import sample
    from fstgrammar.parsing.training import train_on_text
    from fstgrammar.parsing.treebanks.brackets import cleaned, parse_tree, read_trees
    from fstgrammar.parsing.treebanks.evaluation import BracketScores, evaluate, score_trees
    from fstgrammar.parsing.treebanks.induction import count_rules, train_on_trees
    from fstgrammar.parsing.trees import Tree
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".treebanks.evaluation": ["BracketScores", "evaluate", "score_trees"],
            ".grammar": ["Grammar", "Rule", "Word"],
            ".treebanks.induction": ["count_rules", "train_on_trees"],
            ".lattice": ["Arc", "Lattice"],
            ".normal_form": ["NormalForm", "chomsky_normal_form"],
            ".notation": ["grammar_text", "parse_grammar", "read_grammar", "write_grammar"],
            ".parser": ["Parse", "Parser"],
            ".pictures": ["tree_svg"],
            ".sampling": ["sample"],
            ".training": ["train_on_text"],
            ".treebanks.brackets": ["cleaned", "parse_tree", "read_trees"],
            ".trees": ["Tree"],
        },
    )

__all__ = [
    "Arc",
    "BracketScores",
    "Grammar",
    "Lattice",
    "NormalForm",
    "Parse",
    "Parser",
    "Rule",
    "Tree",
    "Word",
    "chomsky_normal_form",
    "cleaned",
    "count_rules",
    "evaluate",
    "grammar_text",
    "parse_grammar",
    "parse_tree",
    "read_grammar",
    "read_trees",
    "sample",
    "score_trees",
    "train_on_text",
    "train_on_trees",
    "tree_svg",
    "write_grammar",
]
