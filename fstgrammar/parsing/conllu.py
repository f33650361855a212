"""The public names for CoNLL-U."""

from fstgrammar.files.conllu import Sentence, Token, parse_conllu, read_conllu, write_conllu

__all__ = ["Sentence", "Token", "parse_conllu", "read_conllu", "write_conllu"]
