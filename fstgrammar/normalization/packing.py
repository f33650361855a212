"""The file of a normalizer: an archive of its machines, of which the tagger carries the style."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fstgrammar.errors import InputError, suggestion
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.labels import alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import NORMALIZER_KIND, damaged, read_metadata, with_metadata
from fstgrammar.normalization.styles import STYLES, Style
from fstgrammar.runtime.transducer import Transducer, readable

FORMAT_VERSION = 1
_KEYS = ("1-tagger", "2-verbalizer", "3-post")

Part = StrPath | OpenFstObject | Machine


def pack(
    tagger: Part, verbalizer: Part, post: Part | None = None, *, style: str | None = None
) -> dict[str, Machine]:
    """Return the machines of a normalizer, for `fstgrammar.save` to a `.far` or for `Normalizer`.

    Each part is a machine, or a file with one; `file.far:key` chooses among several. Without a
    `style`, what the tagger writes shows it.

    Raises:
        InputError: a part cannot be read, or the first writes no tokens.
    """
    machines = [_machine(part) for part in (tagger, verbalizer, post) if part is not None]
    if style is None:
        style = _style_of(machines[0], tagger)
    elif style not in STYLES:
        raise InputError(f"there is no style {style!r}{suggestion(style, STYLES)}")
    if post is not None and _copies_braces(machines[1]) and not _copies_braces(machines[2]):
        raise InputError("the verbalizer comes second and the post-processor last; swap them")
    machines[0] = with_metadata(machines[0], NORMALIZER_KIND, FORMAT_VERSION, {"style": style})
    return dict(zip(_KEYS, machines, strict=False))


def style_name(machines: Mapping[str, Machine]) -> str:
    """Return the style of a packed normalizer."""
    tagger = machines.get(_KEYS[0])
    if not (fields := tagger and read_metadata(tagger, NORMALIZER_KIND, FORMAT_VERSION)):
        raise InputError("this is no normalizer; make one of its machines with `fstc tn pack`")
    if str(fields.get("style")) not in STYLES or _KEYS[1] not in machines:
        raise damaged(NORMALIZER_KIND)
    return str(fields["style"])


def unpacked(machines: Mapping[str, Machine]) -> tuple[Style, list[Machine]]:
    """Return the style of a packed normalizer, and its machines in their order."""
    return STYLES[style_name(machines)](), [machines[key] for key in _KEYS if key in machines]


def _machine(part: Part) -> Machine:
    if isinstance(part, str | os.PathLike):
        file, colon, key = os.fspath(part).rpartition(":")
        has_key = colon and file.lower().endswith(".far") and not Path(part).exists()
        machine = read_one(file, key) if has_key else read_one(part)
    else:
        machine = as_machine(part)
    if machine.semiring != "tropical":
        raise InputError("the machines of a normalizer must be tropical; see `fstc convert`")
    if any(side.kind != "byte" for side in alphabets([machine])[0]):
        from fstgrammar.fst.algorithms.label_conversion import with_labels

        machine = with_labels(machine, "byte")
    return replace(machine, input_symbols=None, output_symbols=None)


def _copies_braces(machine: Machine) -> bool:
    return Transducer(machine, labels="byte").accepts("} {")


def _style_of(tagger: Machine, part: Part) -> str:
    """NeMo wraps its tokens. WeTextProcessing has a class for single characters or words."""
    forward = Transducer(tagger, labels="byte", ties="openfst")
    backward = forward.inverse()

    def can_begin(*texts: str) -> bool:
        return any(readable(backward, text) == len(text) for text in texts)

    if not {ord("{"), ord("}")} <= {*tagger.graph.labels(True)}:
        raise InputError(
            'the tagger writes no token such as money { amount: "2" }; it comes first, and then '
            "the verbalizer",
            path=part if isinstance(part, str | os.PathLike) else None,
        )
    # A tagger that copies any text could begin with anything, but then in any way.
    if can_begin("tokens }", "char }", "w }"):
        return "plain"
    if can_begin("tokens {", " tokens {"):
        return "nemo"
    if not can_begin('char { value: "', 'w { v: "'):
        return "plain"
    [tagged] = forward.batch(["7"])
    return (
        "wetext-itn"
        if "7" in (tagged or "7")
        else "wetext-en"
        if "seven" in (tagged or "")
        else "wetext"
    )
