"""N-gram models of words or characters, as canonical WFSTs and as ARPA files."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.ngram.estimation.merging import interpolate, merge, tune_weights
    from fstgrammar.ngram.loading import load, read
    from fstgrammar.ngram.model import Counts, Model
    from fstgrammar.ngram.scoring.language_model import (
        LanguageModel,
        Perplexity,
        Prediction,
        TokenCost,
    )
    from fstgrammar.ngram.sharding.folder import ShardedModel, Shards
    from fstgrammar.ngram.training import Options, Report, count, train, train_file
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".estimation.merging": ["interpolate", "merge", "tune_weights"],
            ".model": ["Counts", "Model"],
            ".scoring.language_model": ["LanguageModel", "Perplexity", "Prediction", "TokenCost"],
            ".sharding.folder": ["ShardedModel", "Shards"],
            ".loading": ["load", "read"],
            ".training": ["Options", "Report", "count", "train", "train_file"],
        },
    )

__all__ = [
    "Counts",
    "LanguageModel",
    "Model",
    "Options",
    "Perplexity",
    "Prediction",
    "Report",
    "ShardedModel",
    "Shards",
    "TokenCost",
    "count",
    "interpolate",
    "load",
    "merge",
    "read",
    "train",
    "train_file",
    "tune_weights",
]
