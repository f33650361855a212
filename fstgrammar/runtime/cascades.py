"""Whether some machines can be applied in turn, and what passes between them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from fstgrammar.errors import InputError
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import is_symbolic


def bytes_between(machines: Sequence[Machine]) -> list[tuple[Alphabet, Alphabet]]:
    """A symbol machine cuts text by itself, so it takes and hands on bytes."""
    plain = [machine for machine in machines if not is_symbolic(machine)]
    if any(side.kind != "byte" for sides in alphabets(plain) for side in sides):
        raise InputError(
            "in a cascade with a machine of foma or HFST, the others must be over bytes; "
            "convert them with `fstc convert --labels byte`"
        )
    return [(Alphabet(), Alphabet())] * len(machines)


def check_pushdown(machines: Sequence[Machine], sum_paths: bool | None) -> None:
    if len(machines) > 1:
        raise InputError(
            "a pushdown transducer cannot be part of a cascade; apply it alone, and choose it "
            "from an archive with --key"
        )
    if sum_paths:
        raise InputError("the paths of a pushdown transducer cannot be summed")


def check_joints(sides: Sequence[tuple[Alphabet, Alphabet]]) -> None:
    for number, ((_, written), (read, _)) in enumerate(pairwise(sides), start=1):
        if written.table is None or read.table is None:
            continue  # As in OpenFst, labels without a table are taken to agree.
        labels = {name: label for label, name in read.table.symbols.items()}
        for label, name in written.table.symbols.items():
            other = read.table.symbols.get(label, name)
            if label and (other != name or labels.get(name, label) != label):
                raise InputError(
                    f"machines {number} and {number + 1} of the cascade disagree on the label of "
                    f"{name!r}; build them with one symbol table"
                )


def sums_paths(machines: Sequence[Machine]) -> bool:
    answers = {machine.semiring != "tropical" for machine in machines}
    if len(answers) > 1:
        raise InputError(
            "the cascade mixes the tropical and log semirings; convert them to one, or say with "
            "sum_paths whether an output costs the sum of its paths or the best one"
        )
    return answers.pop()
