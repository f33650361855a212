"""What a model is compiled from, which also travels in its file."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal, get_args

from fstgrammar.errors import InputError, suggestion
from fstgrammar.fst.metadata import damaged
from fstgrammar.paradigms.models.add_delta import AddDelta
from fstgrammar.paradigms.models.stem_endings import StemEndings
from fstgrammar.paradigms.models.tiers import TIERS, Tier
from fstgrammar.paradigms.models.variables import Layer
from fstgrammar.paradigms.paradigm import Paradigm
from fstgrammar.paradigms.results import ATTESTED, GUESSED
from fstgrammar.paradigms.text_form import parse_paradigms, write_paradigms

KIND, FORMAT_VERSION = "morphology", 1

ModelName = Literal["default", "paper", "tiered"]
MODELS: tuple[ModelName, ...] = get_args(ModelName)
MAX_ORDER = 8


@dataclass(frozen=True)
class Settings:
    """Which model is trained. The numbers belong to the paper's weighted one."""

    model: ModelName = "default"
    order: int = 3
    delta: float = 0.1
    prior_weight: float = 1.0

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise InputError(
                f"there is no model {self.model!r}{suggestion(str(self.model), MODELS)}"
            )
        if not isinstance(self.order, int) or not 1 <= self.order <= MAX_ORDER:
            raise InputError(
                f"the order is a whole number from 1 to {MAX_ORDER}, not {self.order!r}"
            )
        if not isinstance(self.delta, int | float) or not 1e-9 <= self.delta <= 1e9:
            raise InputError(f"delta is a number from 1e-9 to 1e9, not {self.delta!r}")
        if not isinstance(self.prior_weight, int | float) or not 0 <= self.prior_weight <= 100:
            raise InputError(f"the prior's weight is from 0 to 100, not {self.prior_weight!r}")

    def fields(self) -> dict[str, Any]:
        """Return the settings that the model uses."""
        return asdict(self) if self.model == "paper" else {"model": self.model}

    def tier(self, cost: float) -> str:
        """Return the tier that gives an analysis of some cost."""
        if self.model == "tiered":
            return TIERS[min(max(math.floor(cost), 0), len(TIERS) - 1)]
        return ATTESTED if self.model == "default" and cost == 0 else GUESSED


@dataclass(frozen=True)
class Model:
    """Paradigms, and how their analyses are ranked."""

    paradigms: Sequence[Paradigm]
    settings: Settings
    inflector: Mapping[str, Any] | None = None
    """The fields of an inflector, which is trained with the model if its forms are scattered."""

    @cached_property
    def layers(self) -> Sequence[Layer]:
        """The parts whose union is the analyzer."""
        paradigms, settings = self.paradigms, self.settings
        if settings.model == "tiered":
            return [Tier(paradigms, number) for number in range(len(TIERS))]
        if settings.model == "paper":
            return [AddDelta(paradigms, settings.order, settings.delta, settings.prior_weight)]
        return [self.stem_endings]

    @cached_property
    def stem_endings(self) -> StemEndings:
        """The default model, which chooses a new lemma's paradigm for the others too."""
        return StemEndings(self.paradigms)

    @property
    def lists_attested(self) -> bool:
        """Whether known words' forms stand beside the layers, at no cost."""
        return self.settings.model == "default"

    def fields(self) -> dict[str, Any]:
        """Return the plain data for the file."""
        fields = {"settings": self.settings.fields(), "paradigms": write_paradigms(self.paradigms)}
        return fields | ({"inflector": self.inflector} if self.inflector else {})


def stored_settings(fields: Mapping[str, Any]) -> Settings:
    """Return the settings among a file's fields, or raise `FormatError`."""
    try:
        return Settings(**fields["settings"])
    except (KeyError, TypeError, InputError):
        raise damaged(KIND) from None


def stored_model(fields: Mapping[str, Any]) -> Model:
    """Return the model of a file's fields, or raise `FormatError`."""
    try:
        return Model(parse_paradigms(fields["paradigms"], KIND), stored_settings(fields))
    except (KeyError, AttributeError, InputError):
        raise damaged(KIND) from None
