"""Opens a model file for use."""

from __future__ import annotations

import os

from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.store import GENERATED_KEY, Keys, read_machines
from fstgrammar.fst.labels import LabelKind, Names
from fstgrammar.fst.metadata import NORMALIZER_KIND, TAGGER_KIND, model_kind
from fstgrammar.runtime.transducer import DEFAULT_CACHE_BYTES, DEFAULT_MAX_WORK, Ties, Transducer


class NotACascadeError(InputError):
    """A file's machines would give wrong outputs if they were simply applied in turn."""


def load(
    path: StrPath,
    key: Keys = None,
    *,
    labels: LabelKind | None = None,
    separator: str | None = None,
    generated: Names | StrPath | None = None,
    sum_paths: bool | None = None,
    guided: bool | None = None,
    ties: Ties = "ordered",
    max_work: int = DEFAULT_MAX_WORK,
    cache_bytes: int = DEFAULT_CACHE_BYTES,
) -> Transducer:
    """Open a file of OpenFst, HFST or foma. The keywords are those of `Transducer`.

    A file of several machines is a cascade: all in its own order, or those that `key` names.
    `generated` may also be a file with a name and a label on each line.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or has no such key.
    """
    if isinstance(generated, str | os.PathLike):
        from fstgrammar.fst.formats.att import read_symbols

        generated = read_symbols(generated).symbols
    machines = [m for name, m in read_machines(path, key, symbols=True) if name != GENERATED_KEY]
    kind = (model_kind(machines[0]) or "").partition(" ")[0] if machines and not key else ""
    if group := {NORMALIZER_KIND: "tn", TAGGER_KIND: "tag"}.get(kind):
        message = f"a {kind} is more than a cascade; use `fstc {group} apply`, or choose a --key"
        raise NotACascadeError(message, path=display_name(path))
    try:
        return Transducer(
            *machines,
            labels=labels,
            separator=separator,
            generated=generated,
            sum_paths=sum_paths,
            guided=guided,
            ties=ties,
            max_work=max_work,
            cache_bytes=cache_bytes,
        )
    except FstGrammarError as error:
        error.path = display_name(path)
        raise
