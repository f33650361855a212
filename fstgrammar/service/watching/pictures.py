"""The picture of a served machine, if it is small enough to be read."""

from __future__ import annotations

import re
from html import unescape
from typing import Any

from fstgrammar.build.origins import tag_order
from fstgrammar.fst.inspection.notebook import preview
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.service.limits import RefusedError
from fstgrammar.service.models import Served


def picture_of(model: Served, key: str | None) -> dict[str, Any]:
    """Return `svg`, or else a `note` that says why there is none."""
    if key not in (None, *model.keys):
        raise RefusedError(422, f"the model has no key {key!r:.100}")
    machines = model.machines if key is None else [model.machines[model.keys.index(key)]]
    if len(machines) != 1:
        note = "Choose one of its machines." if model.keys else "This kind of model is not drawn."
        return {"svg": None, "note": note}
    tags = tag_order(model.path)
    if (svg := preview([without_metadata(machines[0])], tags=tags)).startswith("<?xml"):
        return {"svg": svg, "note": ""}
    # In place of a picture, it has drawn a few lines that say why there is none.
    size, *causes = map(unescape, re.findall(r">([^<]+)</text>", svg))
    is_large = any("fstgrammar.draw" in cause for cause in causes)
    causes = (
        ["It is too large to be read here; the command fstc draw takes larger ones"]
        if is_large
        else causes
    )
    return {"svg": None, "note": ". ".join([size, *causes]) + "."}
