"""Opens a model file for use."""

from __future__ import annotations

from fstgrammar.errors import FstGrammarError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.store import Keys, read_machines
from fstgrammar.fst.labels import LabelKind
from fstgrammar.runtime.transducer import DEFAULT_CACHE_BYTES, DEFAULT_MAX_WORK, Transducer


def load(
    path: StrPath,
    key: Keys = None,
    *,
    labels: LabelKind | None = None,
    separator: str | None = None,
    sum_paths: bool | None = None,
    guided: bool | None = None,
    max_work: int = DEFAULT_MAX_WORK,
    cache_bytes: int = DEFAULT_CACHE_BYTES,
) -> Transducer:
    """Open a file of OpenFst, HFST or foma. The keywords are those of `Transducer`.

    A file of several machines is a cascade: all in its own order, or those that `key` names.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or has no such key.
    """
    machines = [machine for _, machine in read_machines(path, key, symbols=True)]
    try:
        return Transducer(
            *machines,
            labels=labels,
            separator=separator,
            sum_paths=sum_paths,
            guided=guided,
            max_work=max_work,
            cache_bytes=cache_bytes,
        )
    except FstGrammarError as error:
        error.path = display_name(path)
        raise
