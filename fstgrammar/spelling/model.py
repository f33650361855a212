"""What a spelling model carries besides its machines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, Literal, get_args

from fstgrammar.errors import FormatError, InputError, check_count, suggestion
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import damaged, model_kind, read_metadata, with_metadata
from fstgrammar.spelling.keyboards import KEYBOARDS
from fstgrammar.text.letters import Letters

if TYPE_CHECKING:
    from fstgrammar.spelling.hunspell.dictionary import Dictionary

KIND, FORMAT_VERSION = "spelling", 1

Method = Literal["default", "rules", "perceptron"]
METHODS: tuple[Method, ...] = get_args(Method)

_OWNERS = {
    "threshold": "rules",
    "epochs": "perceptron",
    "candidates": "perceptron",
    "keyboard": "default",
}


@dataclass(frozen=True)
class Settings:
    """How a model is trained. A number that is None is chosen on held-out pairs."""

    method: Method = "default"
    threshold: int | None = None
    epochs: int | None = None
    candidates: int | None = None
    """How many of the perceptron's best outputs are looked up in the lexicon."""
    keyboard: str | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            advice = suggestion(str(self.method), METHODS)
            raise InputError(f"there is no method {self.method!r}{advice}")
        for name, method in _OWNERS.items():
            if (value := getattr(self, name)) is not None and method != self.method:
                raise InputError(f"--{name} is a setting of --method {method}, not {self.method}")
            if value is not None and name != "keyboard":
                check_count(name, value, 1)
        if self.keyboard not in (None, *KEYBOARDS):
            advice = suggestion(str(self.keyboard), list(KEYBOARDS))
            raise InputError(f"there is no keyboard {self.keyboard!r}{advice}")

    def given(self) -> dict[str, Any]:
        """Return those that are not None."""
        return {name: value for name, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class TextPolicy:
    """What training showed about how running text is to be treated."""

    keeps_known: bool = True
    """Whether a known word is never changed, since the pairs do not show when one should be."""
    folds_case: bool = True
    """Whether a word with a capital is also tried in small letters, since the pairs have none."""
    reads_capitals: bool = True
    """Whether it is tried as it is."""
    misread: str = ""
    """The digits and signs that may stand for letters within a word."""


@dataclass(frozen=True)
class Description:
    """The plain data of a model."""

    asked: Settings
    chosen: Settings
    text: TextPolicy
    machines: int
    lexicon: Mapping[str, Any] | None
    """Its `letters`; and its `start`, `states`, `scale`, `offset` and `least` cost if it is part of
    the last machine. A list of words has `signs`, which are the fields of `Letters`.

    One from Hunspell also has `hunspell`, which is a stored `Dictionary`, and `added` words."""
    summary: str
    """What was learned, for a person to read."""

    def dictionary(self) -> Dictionary | None:
        """Return the lexicon's Hunspell dictionary, which alone knows just which words are right.

        The machine of words has those to suggest, with epsilons between the parts of compounds.
        """
        if not self.lexicon or "hunspell" not in self.lexicon:
            return None
        from fstgrammar.spelling.hunspell.dictionary import Dictionary

        try:
            return Dictionary.from_stored(self.lexicon["hunspell"])
        except (LookupError, TypeError, ValueError):
            raise damaged(KIND) from None

    def signs(self) -> Letters | None:
        """Return the signs of the lexicon's words, if it was a list of words."""
        if not self.lexicon or "signs" not in self.lexicon:
            return None
        *places, dotless = (
            stored if isinstance(stored := self.lexicon["signs"], list) and stored else [0]
        )
        if [*map(type, places)] != [str] * 4 or not isinstance(dotless, bool | None):
            raise damaged(KIND)
        return Letters(*stored)

    def added_words(self) -> list[str]:
        """Return the words that other lexicons added to a Hunspell dictionary."""
        words = self.lexicon.get("added", []) if self.lexicon else []
        if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
            raise damaged(KIND)
        return words

    def attached(self, machine: Machine) -> Machine:
        """Return the first machine of a model with this in it."""
        return with_metadata(machine, KIND, FORMAT_VERSION, asdict(self))


def description_of(machines: Sequence[Machine]) -> Description | None:
    """Return the description of a spelling model, or None for other machines.

    Raises:
        FormatError: it is damaged, or some of its machines are missing.
        InputError: it is a model of another kind.
    """
    if (stored := read_metadata(machines[0], KIND, FORMAT_VERSION)) is None:
        kind = (model_kind(machines[0]) or KIND).split()[0]
        if kind != KIND:
            raise InputError(
                f"this is a {kind} model; to use its words, train with it as --lexicon"
            )
        return None
    try:
        parts = {field.name: stored[field.name] for field in fields(Description)}
        parts |= {name: Settings(**parts[name]) for name in ("asked", "chosen")}
        parts["text"] = TextPolicy(**parts["text"])
        description = Description(**parts)
    except (KeyError, TypeError, InputError):
        raise damaged(KIND) from None
    if not isinstance(description.text.misread, str) or not isinstance(description.summary, str):
        raise damaged(KIND)
    if not isinstance(description.lexicon, dict | None):
        raise damaged(KIND)
    if description.machines != len(machines):
        raise FormatError(
            f"the spelling model has {description.machines} machines, not {len(machines)}; give "
            "its whole archive"
        )
    return description
