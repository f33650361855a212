"""Normalizers: a tagger marks tokens, their fields are reordered, and a verbalizer says them."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.normalization.normalizer import Normalized, Normalizer, Token, load
    from fstgrammar.normalization.packing import pack
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {".normalizer": ["Normalized", "Normalizer", "Token", "load"], ".packing": ["pack"]},
    )

__all__ = ["Normalized", "Normalizer", "Token", "load", "pack"]
