"""How much text one step may take, and how many shards there must be, for a limit on memory.

The bytes for a token and an n-gram are measured peaks, with pruning and text that never repeats.
"""

from __future__ import annotations

import math
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fstgrammar.errors import LimitError
from fstgrammar.ngram.settings import MAX_SHARDS, parse_size

_BASE_BYTES = 160 << 20
"""Python, NumPy and the buffers of reading."""
_TOKEN_BYTES, _ORDER_BYTES = 40, 40
_ENTRY_BYTES, _WORD_BYTES = 72, 120
_MOST_TOKENS, _MOST_ENTRIES = 1 << 30, 1 << 28


@dataclass(frozen=True)
class Budget:
    """The bytes of one process, which some tasks share."""

    memory: int
    order: int
    tasks: int = 1

    @classmethod
    def of(cls, memory: str | int | None, order: int) -> Budget:
        """Return the budget of a size such as "4G". By default it is half of the machine's."""
        return cls(parse_size("50%" if memory is None else memory, machine_memory()), order)

    def tokens(self) -> int:
        """Return how many tokens one task can make a model of."""
        each = _TOKEN_BYTES + _ORDER_BYTES * (self.order - 1)
        return max(min(self._for_task() // each, _MOST_TOKENS), 1000)

    def shards_for(self, entries: float, words: int) -> int:
        """Return into how many shards so many n-grams must go. Each shard has all the words."""
        room = max(self._for_task() - _WORD_BYTES * words, self._for_task() // 4)
        shards = math.ceil(entries / max(min(room // _ENTRY_BYTES, _MOST_ENTRIES), 1000))
        if shards > MAX_SHARDS:
            raise LimitError(f"that takes {shards:,} shards, over {MAX_SHARDS:,}; raise --memory")
        return shards

    def tasks_for(self, entries: int) -> int:
        """Return how many shards of so many n-grams can be worked on at once."""
        if (needed := _BASE_BYTES + entries * _ENTRY_BYTES) > self.memory:
            raise LimitError(
                f"the largest shard needs about {needed >> 20:,} MB; raise --memory, or train "
                "with more --shards"
            )
        return (self.memory - _BASE_BYTES) // (entries * _ENTRY_BYTES)

    def _for_task(self) -> int:
        return max(self.memory - _BASE_BYTES, self.memory // 2) // self.tasks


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
