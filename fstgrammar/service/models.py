"""Opens a model file of any kind, and finds out what it can do."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fstgrammar.build.origins import tag_order
from fstgrammar.build.project import FILE_NAME, read_project
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.kinds import MODEL_SUFFIXES, is_machine_file
from fstgrammar.fst.formats.store import GENERATED_KEY, read_machines
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import NORMALIZER_KIND, TAGGER_KIND
from fstgrammar.fst.pushdown import is_pushdown
from fstgrammar.fst.summary import kind_of
from fstgrammar.normalization import Normalizer
from fstgrammar.paradigms import Analyzer
from fstgrammar.paradigms.applying.lexical import count_tags
from fstgrammar.pronunciation import Pronouncer
from fstgrammar.runtime import Transducer
from fstgrammar.spelling import Corrector
from fstgrammar.tagging import Tagger

if TYPE_CHECKING:
    from collections.abc import Callable

    from fstgrammar.ngram import LanguageModel

_CACHE_BYTES = 64 << 20
_COMPRESSED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True)
class Served:
    """A model as it was when it was loaded. A changed file replaces it whole."""

    name: str
    kind: str
    path: Path
    machines: tuple[Machine, ...] = ()
    """None are kept of an n-gram model."""
    analyzer: Analyzer | None = None
    corrector: Corrector | None = None
    scorer: LanguageModel | None = None
    normalizer: Normalizer | None = None
    tagger: Tagger | None = None
    pronouncer: Pronouncer | None = None
    transducer: Callable[[str | None, bool], Transducer] | None = None
    """Of a key or the whole cascade, inverted or not."""
    keys: tuple[str, ...] = ()
    loaded: str = field(
        default_factory=lambda: datetime.now(UTC).isoformat(timespec="milliseconds")
    )
    introduction: dict[str, Any] = field(default_factory=dict)
    """Its description and examples, once they have been asked for."""

    @property
    def operations(self) -> list[str]:
        """The names of the routes that it answers."""
        parts = {
            "analyze": self.analyzer,
            "inflect": self.analyzer,
            "tag": self.tagger,
            "correct": self.corrector,
            "pronounce": self.pronouncer,
            "score": self.scorer,
            "normalize": self.normalizer,
            "apply": self.transducer,
        }
        return [name for name, part in parts.items() if part is not None]


def files_by_name(sources: Iterable[StrPath]) -> dict[str, Path]:
    """Return some models, and the targets of some projects, by the stems of their files."""
    files: dict[str, Path] = {}
    for source in map(Path, sources):
        paths = [source]
        if (source / FILE_NAME).is_file():
            project = read_project(source)
            paths = [project.output(name) for name in project.targets]
            for path in (path for path in paths if not path.exists()):
                raise InputError("this is not built yet; run `fstc build`", path=path)
        for path in (Path(os.path.abspath(path)) for path in paths):  # noqa: PTH100
            name = name_of(path)
            if files.setdefault(name, path) != path:
                raise InputError(f"{files[name]} has the name {name!r} too; rename one", path=path)
    if not files:
        raise InputError("there is no model to serve")
    return files


def name_of(path: Path) -> str:
    """Return the name that a file is served under."""
    return Path(path.stem if path.suffix.lower() in _COMPRESSED else path.name).stem


def load_served(name: str, path: Path, search_work: int) -> Served:
    """Return a model that is ready to answer, or raise `FstGrammarError`."""
    try:
        if path.is_dir() or (path.is_file() and not is_machine_file(path) and _is_arpa(path)):
            return _of_ngrams(name, path, path)
        machines = dict(read_machines(path, symbols=True))
        machines.pop(GENERATED_KEY, None)
        return _of_machines(name, path, machines, search_work)
    except FstGrammarError as error:
        error.path = error.path or os.fspath(path)
        raise


def _is_arpa(path: Path) -> bool:
    return not {*MODEL_SUFFIXES}.intersection(suffix.lower() for suffix in path.suffixes)


def _of_ngrams(name: str, path: Path, source: Path | Machine) -> Served:
    from fstgrammar.ngram import load

    # A file that can be written over is copied, so that `cp` cannot change it under a request.
    scorer = load(source, mapped=isinstance(source, Path) and not source.stat().st_mode & 0o222)
    scorer.score("")
    return Served(name, "ngram", path, scorer=scorer)


def _has_tags(cascade: list[Machine]) -> bool:
    """A rule that copies any text has the marks of tags on both of its sides."""
    if any(map(is_pushdown, cascade)):
        return False
    ends = [count_tags([machine]) for machine in (cascade[0], cascade[-1])]
    return any(max(tags) > 2 * min(tags) for tags in ends)


def _of_machines(name: str, path: Path, machines: Mapping[str, Machine], work: int) -> Served:
    @cache
    def transducer(key: str | None, inverse: bool) -> Transducer:
        chosen = machines.values() if key is None else [machines[key]]
        forward = Transducer(*chosen, max_work=work, cache_bytes=_CACHE_BYTES)
        return forward.inverse() if inverse else forward

    cascade, keys = list(machines.values()), tuple(machines) * (len(machines) > 1)
    if (kind := (kind_of(cascade[0]) or "").partition(" ")[0]) == "ngram":
        return _of_ngrams(name, path, cascade[0])
    served = partial(Served, name, path=path, machines=tuple(cascade))
    if kind == TAGGER_KIND:
        tagger = Tagger(machines, max_work=work)
        tagger.tag_text("a")
        return served(kind, tagger=tagger)
    if kind == "g2p":
        return served(kind, pronouncer=Pronouncer(cascade[0]), transducer=transducer)
    if kind == NORMALIZER_KIND:
        return served(kind, normalizer=Normalizer(machines, max_work=work))
    if kind == "spelling":
        return served(kind, corrector=Corrector(machines, max_work=work), transducer=transducer)
    if kind == "morphology" or _has_tags(cascade):
        order = () if kind else tag_order(path)
        analyzer = Analyzer(*cascade, max_work=work, tag_order=order)
        analyzer.analyze("a")
        return served(kind or "analyzer", analyzer=analyzer, transducer=transducer, keys=keys)
    transducer(keys[0] if keys else None, False)
    return served("transducer", transducer=transducer, keys=keys)
