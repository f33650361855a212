"""The order in which an author lists the cells of a table."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import pairwise


def cell_ranks(tables: Iterable[Iterable[str]]) -> dict[str, int]:
    """Return each cell's place in one order that agrees with tables which each have some cells.

    Where the tables disagree or say nothing, the fuller one decides, and then the earlier.
    """
    distinct = dict.fromkeys(tuple(dict.fromkeys(table)) for table in tables)
    orders = sorted(distinct, key=len, reverse=True)
    cells = list(dict.fromkeys(cell for order in orders for cell in order))
    numbers = {cell: number for number, cell in enumerate(cells)}
    followers: dict[int, set[int]] = defaultdict(set)
    for order in orders:
        for first, second in pairwise(order):
            followers[numbers[first]].add(numbers[second])
    waiting = Counter(number for some in followers.values() for number in some)
    ready = [number for number in range(len(cells)) if not waiting[number]]
    in_cycles = iter(range(len(cells)))
    ranks: dict[str, int] = {}
    while len(ranks) < len(cells):
        number = heappop(ready) if ready else next(in_cycles)
        if cells[number] in ranks:
            continue
        ranks[cells[number]] = len(ranks)
        for follower in followers[number]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heappush(ready, follower)
    return ranks
