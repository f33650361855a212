"""A model's data, which travels in its file."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from fstgrammar.files.pronunciations import Entry
from fstgrammar.fst.metadata import damaged
from fstgrammar.pronunciation.inventory import Inventory

KIND, FORMAT_VERSION = "g2p", 1


@dataclass(frozen=True)
class Model:
    """All that was learned."""

    listed: str
    """A line for each entry of the lexicon: its word, phones and cost, separated by tabs."""
    separator: str
    """What stands between phones: a space, or nothing in plain text."""
    inventory: Inventory
    weights: bytes

    def fields(self) -> dict[str, Any]:
        """Return the plain data for the file."""
        return asdict(self) | {"weights": base64.b64encode(self.weights).decode()}


def listing(entries: Sequence[Entry]) -> str:
    """Return the lines of some entries."""
    return "\n".join(f"{word}\t{phones}\t{cost:.7g}" for word, phones, cost in entries)


def stored_model(fields: Mapping[str, Any]) -> Model:
    """Return the model of a file's fields, or raise `FormatError`."""
    try:
        inventory, weights = Inventory(**fields["inventory"]), base64.b64decode(fields["weights"])
        texts = fields["listed"], fields["separator"], inventory.letters, *inventory.phones
        if not all(isinstance(text, str) for text in texts):
            raise TypeError
        return Model(fields["listed"], fields["separator"], inventory, weights)
    except (KeyError, TypeError, ValueError):
        raise damaged(KIND) from None
