"""Between Pynini's objects and our arrays, by way of OpenFst's binary form.

Pynini is imported only by the calls that need it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias, cast

from fstgrammar.errors import InputError
from fstgrammar.fst import metadata
from fstgrammar.fst.formats import binary
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import ARC_TYPES, Machine, Semiring
from fstgrammar.fst.pushdown import refuse_pushdown

if TYPE_CHECKING:
    import pynini

FstLike: TypeAlias = "str | pynini.Fst"

_ADVICE = {
    "Transducer": "; a Transducer is only for applying, so read its file with `read_fst`",
    "list": "; give machines one by one, and write a choice among strings as `any_of(*strings)`",
}


def as_fst(value: FstLike | Machine, semiring: Semiring = "tropical") -> pynini.Fst:
    """Return a machine as it is (no copy), or an acceptor in `semiring` of a text's UTF-8 bytes.

    Text is text: brackets and backslashes mean nothing special, although they do in Pynini. A
    trained model comes back without its metadata, which would not be true of anything made from it.
    """
    import pynini

    if isinstance(value, pynini.Fst):
        table = value.input_symbols()
        if table is None or not table.name().startswith(metadata.TABLE_PREFIX):
            return value
    if isinstance(value, str):
        check_text(value)
        return pynini.accep(pynini.escape(value), arc_type=ARC_TYPES[semiring], token_type="byte")
    return to_pynini(metadata.without_metadata(to_machine(value)))


def to_machine(value: FstLike | Machine, semiring: Semiring = "tropical") -> Machine:
    """Return the arrays of a machine, or of a text's acceptor in `semiring`.

    A pushdown transducer passes, so that it can be saved. `alphabets` and `to_pynini` refuse it.
    """
    if isinstance(value, str):
        from fstgrammar.fst.arrays import linear

        check_text(value)
        return Machine(linear(list(value.encode())), semiring)
    if isinstance(value, Machine) or hasattr(value, "arc_type"):
        return binary.as_machine(value)
    kind = type(value).__name__
    raise InputError(f"expected a str or a pynini.Fst, not {kind}{_ADVICE.get(kind, '')}")


def to_pynini(machine: Machine) -> pynini.Fst:
    """Return a new Pynini object with the same states, arcs, weights and symbol tables."""
    import pynini

    refuse_pushdown(machine)
    return pynini.Fst.read_from_string(binary.to_bytes(machine))


def handed_over(machine: Machine) -> pynini.Fst:
    """Return a result for a caller: Pynini's object, or a `Machine` where there is no Pynini.

    All our functions take either, so that only compiling needs Pynini.
    """
    try:
        return to_pynini(machine)
    except ModuleNotFoundError:
        refuse_pushdown(machine)
        # The weights are rounded as they would have been.
        return cast("pynini.Fst", binary.from_bytes(binary.to_bytes(machine)))
