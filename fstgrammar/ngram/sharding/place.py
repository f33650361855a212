"""Which folder has the work of a run, and what other runs have left beside it."""

from __future__ import annotations

import hashlib
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fstgrammar._version import __version__
from fstgrammar.errors import FstGrammarWarning, InputError, OutputError
from fstgrammar.files.streams import StrPath
from fstgrammar.ngram.formats.storage import Target
from fstgrammar.ngram.sharding.store import VERSION, Store

_NAME = re.compile(r"\.?fstc-work-[0-9a-f]{16}")
_MOST_NAMED = 3


def store_of(work_dir: StrPath | None, recipe: object, output: StrPath | None) -> Store:
    """Return the store of a recipe, which is all that a result depends on; None for no resuming."""
    text = os.urandom(16).hex() if recipe is None else ascii((recipe, __version__, VERSION))
    key = hashlib.sha256(text.encode()).hexdigest()[:16]
    if (place := work_dir) is None:
        is_beside = output is not None and not is_stream(output)
        place = Path(output or "").absolute().parent if is_beside else tempfile.gettempdir()
    elif re.fullmatch(r"(?!memory|file)\w+:///*", str(place)):
        raise InputError(f"{place} names no bucket or host; give one to --work-dir")
    place = os.fspath(place).rstrip("/") if "://" in str(place) else Path(place).absolute()
    return Store(f"{place}/{'.' * (work_dir is None)}fstc-work-{key}")


def is_stream(output: StrPath) -> bool:
    """Return whether an output is a pipe or a device, so that what it got cannot be taken back."""
    path = Path(output)
    return os.fspath(output) == "-" or (path.exists() and not path.is_file() and not path.is_dir())


def file_marks(paths: Iterable[StrPath]) -> list[tuple[str, int, int, int]] | None:
    """Return what shows that some files are unchanged, or None if one is no plain file."""
    with suppress(OSError):
        names = [os.fspath(path) for path in paths]
        files = [Path(name).resolve() for name in names]
        if "-" not in names and all(file.is_file() for file in files):
            # Copying can keep the time of the content, but not that of the status.
            found = ((str(file), file.stat()) for file in files)
            return [(name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found]
    return None


def target_marks(target: Target | None) -> object:
    """Return what work depends on of a target. Costs are quantized only as they are written."""
    return target and target._replace(path=str(Path(target.path).absolute()), quantize=None)


@contextmanager
def claimed(store: Store, output: StrPath | None) -> Iterator[None]:
    """Keep other runs on this machine out of a store, and report the stale ones beside it."""
    if "://" not in store.root:
        place = Path(store.root).parent.resolve()
        if output is not None and place.is_relative_to(Path(output).resolve()):
            message = "the stages' files cannot be in the output; give another --work-dir"
            raise InputError(message, path=output)
        with suppress(OSError, OutputError):  # Writing the first file tells what is wrong.
            Path(store.root).mkdir(parents=True, exist_ok=True)
            report_stale(store)
    else:
        report_stale(store)
    with _locked(store.root, alone=True) as is_ours:
        if not is_ours:
            raise OutputError(
                "the same command is running already, and works here", path=store.root
            )
        yield


def tidy(store: Store) -> None:
    """After a run that needed no store, delete what an earlier try left, and report the others."""
    if "://" in store.root:
        return
    with suppress(OutputError), _locked(store.root, alone=True) as is_ours:
        if is_ours:
            store.remove()
        report_stale(store)


def report_stale(store: Store) -> None:
    """Warn of the work folders beside a store that no run on this machine is using."""
    place, _, own = store.root.rpartition("/")
    stale = []
    for name in Store(place).names():
        # An empty one may be that of a run that is just starting.
        if name != own and _NAME.fullmatch(name) and Store(f"{place}/{name}").size():
            with _locked(root := f"{place}/{name}", alone=False) as is_free:
                stale += [Store(root)] * is_free
    if stale:
        names = ", ".join(other.root for other in stale[:_MOST_NAMED])
        more = f" and {len(stale) - _MOST_NAMED} more" * (len(stale) > _MOST_NAMED)
        warnings.warn(
            f"stale work of another input, command or version takes "
            f"{sum(other.size() for other in stale) / 1e6:,.1f} MB; unless that run is to go on, "
            f"delete {names}{more}",
            FstGrammarWarning,
            stacklevel=2,
        )


@contextmanager
def _locked(root: str, alone: bool) -> Iterator[bool]:
    """Yield whether no other run has a folder. Where there are no locks, none seems to."""
    with ExitStack() as stack:
        is_free = True
        if sys.platform != "win32" and "://" not in root:
            import fcntl

            try:
                stack.callback(os.close, folder := os.open(root, os.O_RDONLY))
                fcntl.flock(folder, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)
            except OSError as error:
                is_free = not isinstance(error, BlockingIOError)
        yield is_free
