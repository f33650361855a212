"""The kinds of target. A new kind is an entry of `KINDS` and the function that it names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Literal

Shape = Literal["text", "texts", "flag", "whole number", "number"]
"""What a setting holds. One text may stand for a list of "texts"."""

_KEEP_SYMBOLS = (".hfst", ".hfstol", ".att", ".fomabin")


@dataclass(frozen=True)
class Job:
    """What a recipe is given. Paths are relative to the project, which is the current folder."""

    name: str
    sources: list[str]
    """The value of the key that names the kind: files, or stages."""
    settings: dict[str, Any]
    """The kind's settings that the target gives."""
    outputs: dict[str, str]
    """The file of each target that this one needs."""
    keeps_symbols: bool = False
    """Whether the output is in a format of HFST or foma."""
    holds_several: bool = False
    """Whether the output keeps several machines in their order, with their symbols."""
    is_archive: bool = False
    """Whether the output is a `.far`."""


@dataclass(frozen=True)
class Kind:
    """How one kind of target is declared and built."""

    recipe: str
    """`module:function`, from a `Job` to machines by name. It is imported only to build, and
    whatever it reads is tracked."""
    sources: Literal["file", "files", "stages"]
    settings: Mapping[str, Shape] = field(default_factory=dict)
    suffixes: tuple[str, ...] = (".fst", ".far", *_KEEP_SYMBOLS)
    """What the output may end in. The first is the default."""
    explains_emptiness: bool = False
    """Whether the recipe has its own warning for a machine that accepts nothing."""
    sources_optional: bool = False
    writer: str | None = None
    """`module:function` that takes the machines, the output and the job, in place of `save`."""
    target_settings: tuple[str, ...] = ()
    """The settings that name a file or else a target, which is then built first."""


def source_suffix(path: str | PurePath) -> str:
    """Return the suffix that shows what a source is, looking past that of a compression."""
    path = PurePath(str(path).lower())
    return PurePath(path.stem).suffix if path.suffix in (".gz", ".bz2", ".xz") else path.suffix


_RECIPES = "fstgrammar.build.recipes"
_TABLE: dict[str, Shape] = {
    "encoding": "text",
    "delimiter": "text",
    "columns": "texts",
    "header": "flag",
    "sheet": "texts",
}
_NOTATION: dict[str, Shape] = {"encoding": "text", "keep_going": "flag"}

KINDS: dict[str, Kind] = {
    "script": Kind(f"{_RECIPES}:script", "file", {"export": "texts", "encoding": "text"}),
    "rules": Kind(
        f"{_RECIPES}:notation", "file", {**_NOTATION, "export": "texts"}, explains_emptiness=True
    ),
    "lexc": Kind(f"{_RECIPES}:notation", "files", _NOTATION, explains_emptiness=True),
    "twolc": Kind(
        f"{_RECIPES}:two_level",
        "file",
        {"encoding": "text", "resolve": "flag", "conflicts": "flag"},
        suffixes=(*_KEEP_SYMBOLS, ".fst"),
        explains_emptiness=True,
    ),
    "thrax": Kind(
        "fstgrammar.build.thrax:recipe",
        "file",
        {"export": "texts", "indir": "text", "encoding": "text"},
        suffixes=(".far", ".fst"),
        explains_emptiness=True,
    ),
    "table": Kind(f"{_RECIPES}:table", "file", {**_TABLE, "trim": "flag"}),
    "hunspell": Kind(f"{_RECIPES}:hunspell", "file", {"encoding": "text"}),
    "morphology": Kind(
        f"{_RECIPES}:morphology",
        "files",
        {
            **_TABLE,
            "wide": "flag",
            "model": "text",
            "dev": "texts",
            "order": "whole number",
            "delta": "number",
            "prior_weight": "number",
        },
        suffixes=(".fst", ".far"),
    ),
    "tagger": Kind(
        f"{_RECIPES}:tagger",
        "files",
        {"analyzer": "text", "dev": "texts", "epochs": "whole number", "encoding": "text"},
        suffixes=(".far",),
        target_settings=("analyzer",),
    ),
    "spelling": Kind(
        f"{_RECIPES}:spelling",
        "files",
        {
            **_TABLE,
            "method": "text",
            "lexicon": "texts",
            "dev": "texts",
            "keyboard": "text",
            "threshold": "whole number",
            "epochs": "whole number",
            "candidates": "whole number",
        },
        suffixes=(".far",),
        sources_optional=True,
        target_settings=("lexicon",),
    ),
    "g2p": Kind(
        f"{_RECIPES}:g2p",
        "files",
        {**_TABLE, "plain": "flag", "epochs": "whole number"},
        suffixes=(".fst",),
    ),
    "ngram": Kind(
        f"{_RECIPES}:ngram",
        "files",
        {
            "order": "whole number",
            "chars": "flag",
            "smoothing": "text",
            "vocabulary": "text",
            "vocabulary_size": "whole number",
            "cutoffs": "text",
            "normalize": "flag",
            "prune": "text",
            "theta": "number",
            "prune_to": "whole number",
            "encoding": "text",
            "quantize": "whole number",
        },
        suffixes=(".fst", ".nglm"),
        writer=f"{_RECIPES}:write_ngram",
    ),
    "normalizer": Kind(f"{_RECIPES}:normalizer", "stages", {"style": "text"}, suffixes=(".far",)),
    "compose": Kind(f"{_RECIPES}:composition", "stages", {"invert": "flag"}),
    "cascade": Kind(f"{_RECIPES}:archive", "stages", suffixes=(".far", ".hfst")),
}
