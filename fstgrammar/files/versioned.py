"""Models that are kept as JSON, with the name and the version of their format."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from fstgrammar.errors import FormatError, FstGrammarError

_Model = TypeVar("_Model")
_FAULTS = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


@dataclass(frozen=True)
class JsonFormat:
    """One kind of model file."""

    name: str
    version: int
    foreign: str
    """The message for a file of another kind."""
    key: str = "format"
    """The field that holds the name."""

    def stamp(self) -> dict[str, Any]:
        """Return the first fields of a file."""
        return {self.key: self.name, "version": self.version}

    def parse(
        self, content: bytes | bytearray, path: str, build: Callable[[dict[str, Any]], _Model]
    ) -> _Model:
        """Return what `build` makes of a file's fields. Any error of its own counts as damage.

        Raises:
            FormatError: the file is of another kind or version, or is damaged.
        """
        try:
            fields = json.loads(content)
            if fields[self.key] == self.name and type(version := fields["version"]) is int:
                if version == self.version:
                    return build(fields)
                message = (
                    f"the model has format version {version}, and this fstgrammar reads version "
                    f"{self.version}; install a newer fstgrammar, or train the model again"
                )
            else:
                message = self._unreadable(content)
        except FstGrammarError as error:
            message = f"the model is truncated or damaged: {error.message}"
        except _FAULTS:
            message = self._unreadable(content)
        raise FormatError(message, path=path)

    def _unreadable(self, content: bytes | bytearray) -> str:
        if re.search(rf'"{self.key}"\s*:\s*"{self.name}"'.encode(), content):
            return "the model is truncated or damaged; train or copy it again"
        return self.foreign
