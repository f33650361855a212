"""How much text one step may take, and how many shards there must be, for a limit on memory.

The bytes for a token and an n-gram are measured peaks, with pruning and text that never repeats.
"""

from __future__ import annotations

import math
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fstgrammar.errors import FstGrammarWarning, LimitError
from fstgrammar.ngram.arrays import Column, Ids
from fstgrammar.ngram.settings import MAX_SHARDS, parse_size
from fstgrammar.ngram.vocabulary import START

LISTS = ("arpa", "nglm")
"""The formats that list n-grams, and have no states or symbol table."""

_PYTHON_BYTES, _BASE_BYTES = 40 << 20, 72 << 20
"""Python with NumPy; and with the buffers of reading and writing too."""
_THREAD_BYTES, _LEAST_TASK_BYTES = 8 << 20, 32 << 20
_TOKEN_BYTES, _ORDER_BYTES, _WINDOW_BYTES = 40, 40, 56
_ENTRY_BYTES = 80
"""An n-gram of a completed shard."""
_WORD_BYTES, _TASK_WORD_BYTES, _SYMBOL_BYTES = 120, 80, 400
"""A word in the vocabulary; in the arrays of each task; in a symbol table that is being written."""
_COUNTING_BYTES, _COUNTED_BYTES = 24, 20
"""A token and an n-gram, while all text is counted at once."""
_MODEL_BYTES, _PRUNING_BYTES = {"arpa": 36, "nglm": 36, "fst": 50, "kaldi": 50}, 68
"""An n-gram of a model that is made at once. Kaldi's file takes more, with shards or without."""
_MOST_TOKENS, _MOST_ENTRIES = 1 << 30, 1 << 28


@dataclass(frozen=True)
class Budget:
    """The bytes of one process, which a vocabulary and some tasks share."""

    memory: int
    order: int
    is_given: bool = False
    tasks: int = 1
    words: int = 0
    _told: list[str] = field(default_factory=list, compare=False)

    @classmethod
    def of(cls, memory: str | int | None, order: int) -> Budget:
        """Return the budget of a size such as "4G". By default it is half of the machine's."""
        size = parse_size("50%" if memory is None else memory, machine_memory())
        return cls(size, order, memory is not None)

    def shared_by(self, threads: int, is_fixed: bool) -> Budget:
        """Return it for so many tasks; or for fewer, if they may be and would get too little."""
        fitting = self._room() // (_LEAST_TASK_BYTES + 2 * _TASK_WORD_BYTES * self.words)
        return replace(self, tasks=threads if is_fixed else max(min(threads, fitting), 1))

    def tokens(self, tasks: int | None = None) -> int:
        """Return how many tokens one task can make a model of."""
        return max(min(self._for_task(tasks) // self.token_bytes(1), _MOST_TOKENS), 1000)

    def token_bytes(self, tokens: int) -> int:
        """Return what a task needs to make a model of so many tokens."""
        return tokens * (_TOKEN_BYTES + _ORDER_BYTES * (self.order - 1))

    def windows(self, tasks: int | None = None) -> int:
        """Return how many tokens a bare shard may have."""
        return max(min(self._for_task(tasks) // self.window_bytes(1), _MOST_ENTRIES), 1000)

    def window_bytes(self, tokens: int) -> int:
        """Return what a task needs for a bare shard of so many tokens."""
        return tokens * _WINDOW_BYTES * self.order

    def entry_bytes(self, entries: int) -> int:
        """Return what a task needs for a completed shard of so many n-grams."""
        return entries * _ENTRY_BYTES

    def file_bytes(self, entries: int) -> int:
        """Return what a task needs to read or write such a shard with its symbol table."""
        return self.entry_bytes(entries) + _SYMBOL_BYTES * self.words

    def shards_for(self, entries: float, tasks: int | None = None) -> int:
        """Return into how many completed shards so many n-grams must go."""
        most = max(min(self._for_task(tasks) // _ENTRY_BYTES, _MOST_ENTRIES), 1000)
        return self.checked(math.ceil(entries / most))

    def checked(self, shards: int) -> int:
        """Return a number of shards, or raise `LimitError`."""
        if shards > MAX_SHARDS:
            raise LimitError(f"that takes {shards:,} shards, over {MAX_SHARDS:,}; raise --memory")
        return shards

    def tasks_of(self, what: str, size: int) -> int:
        """Return how many tasks of some bytes can run at once. If not even one, say so."""
        if (needed := self._needed(size)) > self.memory:
            self._tell(f"{what} needs about {_megabytes(needed)}, with Python and the vocabulary")
        return max(min(self._room() // max(needed - self._fixed(), 1), self.tasks), 1)

    def require(self, what: str, size: int) -> None:
        """Raise `LimitError` if a limit was given that one task of some bytes would pass."""
        if self.is_given and (needed := self._needed(size)) > self.memory:
            raise LimitError(
                f"{what} needs about {_megabytes(needed)}; raise --memory, or train with more "
                "--shards"
            )

    def check(self) -> None:
        """Say so if the vocabulary leaves no room."""
        if (needed := self._needed(0)) > self.memory:
            self._tell(f"Python and the {self.words:,} words need about {_megabytes(needed)}")

    def may_hold(self, tokens: int) -> bool:
        """Return whether so many tokens could be counted at once, if they have few n-grams."""
        return tokens <= min(max(self._room() // _COUNTING_BYTES, 1000), _MOST_TOKENS)

    def holds(self, texts: Sequence[Ids], threads: int, format: str, is_pruned: bool) -> bool:
        """Return whether the model of some tokens can be made and written at once."""
        tokens = sum(map(len, texts))
        room = self._room() - self.words * (
            _TASK_WORD_BYTES + _SYMBOL_BYTES * (format not in LISTS)
        )
        room -= (threads - 1) * min(_THREAD_BYTES, self.token_bytes(tokens) // threads)
        each = max(_MODEL_BYTES[format], _PRUNING_BYTES * is_pruned)

        def fits(ngrams: int) -> bool:
            counting = tokens * _COUNTING_BYTES + ngrams * _COUNTED_BYTES
            return max(counting, tokens * 4 + ngrams * each) <= room

        return (
            tokens <= 1000
            or fits(tokens * (self.order - 1))
            or fits(estimated_ngrams(texts, self.order))
        )

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Say so if a job took more than was given, for a cause that no estimate saw."""
        before = _peak_memory()
        yield
        if (used := _peak_memory() - before + _PYTHON_BYTES) > max(self.memory, _PYTHON_BYTES):
            self._tell(
                f"the run took {_megabytes(used)}; Python, the vocabulary, the longest line, each "
                "file of lattices, and a model for Kaldi or for Python must fit whole"
            )

    def _tell(self, why: str) -> None:
        if self.is_given and not self._told:
            self._told.append(why)
            message = f"--memory of {_megabytes(self.memory)} is too little: {why}"
            warnings.warn(message, FstGrammarWarning, stacklevel=3)

    def _fixed(self) -> int:
        return _BASE_BYTES + _WORD_BYTES * self.words

    def _needed(self, size: int) -> int:
        return self._fixed() + _TASK_WORD_BYTES * self.words + size

    def _room(self) -> int:
        """A limit that cannot be kept is no reason to crawl."""
        room = self.memory - self._fixed()
        return room if room > self.memory // 10 else self.memory // 4

    def _for_task(self, tasks: int | None) -> int:
        share = self._room() // (tasks or self.tasks)
        return max(share - _TASK_WORD_BYTES * self.words, share // 4)


def estimated_ngrams(texts: Sequence[Ids], order: int) -> int:
    """Return about how many distinct n-grams above the unigrams some sentences have.

    It counts those that have one hash in 256, and so errs by 2% at a million.
    """
    seen = [np.zeros(0, np.uint64)]
    for tokens in texts:
        hashes, is_whole = _mixed(words := tokens.astype(np.uint64)), np.ones(len(tokens), bool)
        for n in range(1, order):
            hashes = _mixed(hashes[:-1] + words[n:])
            is_whole = is_whole[:-1] & (tokens[n:] != START)
            seen.append(hashes[is_whole & (hashes < 1 << 56)])
    return 256 * len(np.unique(np.concatenate(seen)))


def _mixed(values: Column) -> Column:
    values = (values + 1) * np.uint64(0x9E3779B97F4A7C15)
    return (values ^ values >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)


def _megabytes(size: int) -> str:
    return f"{size / 2**20:,.{0 if size >= 2**20 else 2}f} MB"


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    scale = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * scale


def machine_memory() -> int:
    """Return the bytes that this machine, or this container, has."""
    if sys.platform == "win32":
        import ctypes

        # A MEMORYSTATUSEX begins with its own size, and has the physical memory in its second word.
        status = (ctypes.c_uint64 * 8)(64)
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            raise ctypes.WinError()
        return int(status[1])
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total
