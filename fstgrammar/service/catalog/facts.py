"""Gathers what `/v1/models` says of each model, when that is first asked."""

from __future__ import annotations

import logging
from typing import Any

from fstgrammar.errors import FstGrammarError
from fstgrammar.service.models import Served

log = logging.getLogger("fstgrammar.service")


def facts_of(model: Served) -> dict[str, Any]:
    """Return what a client may know of a model, which is not its path."""
    known = {"name": model.name, "kind": model.kind, "operations": model.operations}
    known |= {"keys": list(model.keys), "loaded": model.loaded}
    if model.analyzer:
        known["reads"] = "analyses" if model.analyzer.generates else "words"
    if not model.introduction:
        model.introduction.update(_introduction(model))
    return known | model.introduction


def _introduction(model: Served) -> dict[str, Any]:
    # These import NumPy, which serving most models does without.
    from fstgrammar.service.catalog.descriptions import describe
    from fstgrammar.service.catalog.examples import examples_of

    found: dict[str, Any] = {"description": "", "examples": [], "inverse_examples": []}
    try:
        found["description"] = describe(model)
        found |= examples_of(model)
    except Exception as error:  # One odd model must not keep the others from being listed.
        is_fault = not isinstance(error, FstGrammarError | MemoryError)
        log.warning("%r has no examples: %r", model.name, str(error), exc_info=is_fault)
    return found
