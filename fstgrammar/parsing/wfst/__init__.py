"""The bridge between grammars and WFSTs: lattices, intersection, compilation and training."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.parsing.wfst.lattices import lattice_of, read_lattices
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".lattices": ["lattice_of", "read_lattices"],
        },
    )

__all__ = ["lattice_of", "read_lattices"]
