"""A machine as a reader sees it: arcs that read whole characters, sets of them, or runs of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from fstgrammar.errors import LimitError
from fstgrammar.fst.labels import Alphabet
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.utf8 import NEXT_STATE

MAX_WORK = 1_000_000
LONGEST_RUN = 40

Units = tuple[int, ...]
"""Code points, or labels where they are not bytes. A byte that is no text is a negative number."""
Ranges = list[tuple[int, int]]


class Edge(NamedTuple):
    """Reads one unit of `choices`, or else `read`, and writes `written`; None writes the same."""

    source: int
    target: int
    weight: float
    written: Units | None
    read: Units = ()
    choices: Sequence[tuple[int, int]] = ()
    is_run: bool = False


@dataclass(frozen=True)
class Folded:
    """The states that remain, with their final weights, and the edges between them."""

    finals: dict[int, float]
    edges: list[Edge]


class _Step(NamedTuple):
    """Arcs that differ only in what they read. None is written by those that copy it."""

    labels: tuple[int, ...]
    written: int | None


def folded(
    machine: Machine,
    sides: tuple[Alphabet, Alphabet],
    *,
    as_text: bool,
    max_states: int,
    tags: Sequence[str] = (),
) -> Folded:
    """Return a machine with parallel arcs as sets. States keep their numbers.

    With `as_text`, bytes are joined to characters and runs to strings, and what no valid text
    reaches is left out. Each of the `tags` is then kept on one edge.

    Raises:
        LimitError: reading it as text takes more than `MAX_WORK` steps, or the result has more
            than `max_states` states.
    """
    reader = _Reader(machine, sides, as_text)
    # Reading a state takes five steps at least.
    is_large = as_text and 5 * machine.graph.num_states > MAX_WORK
    if is_large and 5 * (useful := machine.graph.trimmed()).num_states > MAX_WORK:
        _check_states(int((useful.offsets[1:] - useful.offsets[:-1] > 1).sum()), max_states)
        reader.spend(5 * useful.num_states)
    start, finals = machine.graph.start, machine.graph.finals
    pending = [start] * (start >= 0) if as_text else list(range(machine.graph.num_states))
    reached, edges = set(pending), []
    forks = 0  # No run folds these away.
    for state in pending:
        leaving = list(reader.edges(state))
        _check_states(forks := forks + (len(leaving) != 1 or bool(leaving[0].choices)), max_states)
        for edge in leaving:
            edges.append(edge)
            if edge.target not in reached:
                reached.add(edge.target)
                pending.append(edge.target)
    result = Folded({state: float(finals[state]) for state in sorted(reached)}, edges)
    if as_text and tags and sides[0].kind != "symbol" != sides[1].kind:
        result = _with_whole_tags(result, start, tags, reader.spend)
    result = _with_runs(result, start) if as_text else result
    _check_states(len(result.finals), max_states)
    return result


def _check_states(count: int, max_states: int) -> None:
    if count > max_states:
        raise LimitError(
            f"more than {max_states:,} states would not make a readable picture; draw a part of "
            "the grammar, or raise --max-states"
        )


class _Reader:
    def __init__(self, machine: Machine, sides: tuple[Alphabet, Alphabet], as_text: bool) -> None:
        self.graph, self.sides = machine.graph, sides
        self.decodes = [as_text and side.kind == "byte" for side in sides]
        self.same_names = sides[0] == sides[1]
        self.work, self.budget = 0, MAX_WORK if as_text else math.inf
        self.known: dict[tuple[int, int, int], list[tuple[_Step, float, int, int, int]]] = {}

    def spend(self, steps: int) -> None:
        self.work += steps
        if self.work > self.budget:
            raise LimitError("the machine is too large to draw; draw a part of the grammar")

    def edges(self, source: int) -> Iterator[Edge]:
        sets: dict[tuple[int, float, Units | None], Ranges] = defaultdict(list)
        for steps, weight, target in self.paths(source):
            reading = [step for step in steps if step.labels != (0,)]
            copies = all(step.written is None for step in steps)
            fixed = all(step.written is not None or len(step.labels) == 1 for step in steps)
            first_labels = [step.labels[0] for step in reading]
            if (copies or fixed) and len(self.units(first_labels, 0)) == 1:
                outputs = [s.labels[0] if s.written is None else s.written for s in steps]
                ranges = self.ranges([step.labels for step in reading])
                sets[target, weight, None if copies else self.units(outputs, 1)] += ranges
                continue
            self.spend(4 * math.prod(len(step.labels) for step in steps))
            for labels in product(*(step.labels for step in steps)):
                outputs = [
                    x if s.written is None else s.written
                    for x, s in zip(labels, steps, strict=True)
                ]
                written = None if copies else self.units(outputs, 1)
                yield Edge(source, target, weight, written, self.units(labels, 0))
        for (target, weight, written), ranges in sets.items():
            ranges = _merged(ranges)
            if len(ranges) == 1 and ranges[0][0] == ranges[0][1]:
                yield Edge(source, target, weight, written, ranges[0][:1])
            else:
                yield Edge(source, target, weight, written, choices=ranges)

    def paths(self, source: int) -> Iterator[tuple[tuple[_Step, ...], float, int]]:
        """Yield the ways to the next states at which neither side is inside a character."""
        stack: list[tuple[tuple[_Step, ...], float, int, int, int]] = [((), 0.0, source, 0, 0)]
        while stack:
            steps, total, *place = stack.pop()
            for step, weight, target, reading, writing in self.steps(*place):
                self.spend(1 + len(steps))
                # A final state may end the output in the middle of a character.
                stops = not reading and (not writing or self.graph.finals[target] < math.inf)
                if stops:
                    yield (*steps, step), total + weight, target
                else:
                    stack.append(((*steps, step), total + weight, target, reading, writing))

    def steps(
        self, state: int, reading: int, writing: int
    ) -> list[tuple[_Step, float, int, int, int]]:
        """Return the steps from a state, given the state of UTF-8 on each side."""
        if (key := (state, reading, writing)) in self.known:
            return self.known[key]
        g, groups = self.graph, defaultdict(list)
        first, last = g.offsets[state : state + 2].tolist()
        self.spend(4 + (last - first) // 2)
        columns = (c[first:last].tolist() for c in (g.inputs, g.outputs, g.weights, g.targets))
        for read, written, weight, target in zip(*columns, strict=True):
            after = self.advance(0, reading, read), self.advance(1, writing, written) or 0
            if after[0] is not None:
                copies = read == written and (self.same_names or self.is_named_alike(read))
                groups[None if copies else written, read > 0, weight, target, *after].append(read)
        self.known[key] = [
            (_Step(tuple(sorted(set(labels))), written), weight, target, reads or 0, writes)
            for (written, _, weight, target, reads, writes), labels in groups.items()
        ]
        return self.known[key]

    def is_named_alike(self, label: int) -> bool:
        return not any(self.decodes) and self.sides[0].name(label) == self.sides[1].name(label)

    def advance(self, side: int, state: int, label: int) -> int | None:
        if not self.decodes[side] or label == 0 or (label > 0xFF and state == 0):
            return state
        return NEXT_STATE[state].get(label)

    def units(self, labels: Sequence[int], side: int) -> Units:
        if not self.decodes[side]:
            return tuple(label for label in labels if label)
        units: list[int] = []
        pending = bytearray()
        for label in (*labels, -1):
            if 0 < label <= 0xFF:
                pending.append(label)
            elif label:
                codes = map(ord, pending.decode(errors="surrogateescape"))
                units += [0xDC00 - x if 0xDC80 <= x <= 0xDCFF else x for x in codes]
                units += [label] * (label > 0)
                pending.clear()
        return tuple(units)

    def ranges(self, places: Sequence[tuple[int, ...]]) -> Ranges:
        """Return the characters that have one of the given labels in each place."""
        if len(places) == 1:
            return [(label, label) for label in places[0]]
        # Behind the last place that matters, each byte may be any of its 64.
        last = max((i for i, labels in enumerate(places) if len(labels) < 64), default=0)
        self.spend(math.prod(map(len, places[:last])))
        ranges, free = [], len(places) - last - 1
        for low, high in _merged([(label, label) for label in places[last]]):
            for prefix in product(*places[:last]):
                ends = (*prefix, low, *[0x80] * free), (*prefix, high, *[0xBF] * free)
                ranges.append((ord(bytes(ends[0]).decode()), ord(bytes(ends[1]).decode())))
        return ranges


def _merged(ranges: Ranges) -> Ranges:
    merged: Ranges = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def _output(edge: Edge) -> Units:
    return edge.read if edge.written is None else edge.written


def _joined(run: Edge, more: Edge) -> Edge:
    copies = run.written is None and more.written is None
    written = None if copies else _output(run) + _output(more)
    weight, read = run.weight + more.weight, run.read + more.read
    return Edge(run.source, more.target, weight, written, read, is_run=True)


def _with_whole_tags(
    machine: Folded, start: int, tags: Sequence[str], spend: Callable[[int], None]
) -> Folded:
    """Join each edge that has begun a tag to those that go on with it."""
    wholes = {tuple(map(ord, tag)) for tag in tags}
    beginnings = {tag[:n] for tag in wholes for n in range(1, len(tag) + 1)}
    leaving = defaultdict(list)
    for edge in machine.edges:
        leaving[edge.source].append(edge)

    def goes_on(units: Units, more: Units) -> bool:
        ends = (units[at:] for at in range(len(units)))
        if not more:
            return any(end in beginnings and end not in wholes for end in ends)
        return any(end + more[:1] in beginnings for end in ends)

    def singles(edge: Edge) -> list[Edge]:
        if not edge.choices or sum(high - low + 1 for low, high in edge.choices) > len(tags):
            return [edge]
        units = (unit for low, high in edge.choices for unit in range(low, high + 1))
        return [edge._replace(read=(unit,), choices=()) for unit in units]

    def extended(run: Edge, passed: tuple[int, ...]) -> Iterator[Edge]:
        ways, others = list[Edge](), list[Edge]()
        for way in (way for edge in leaving[run.target] for way in singles(edge)):
            spend(1 + len(passed))
            is_new = run.target not in passed and len(passed) < LONGEST_RUN
            is_plain = is_new and not (run.choices or way.choices)
            is_inside = goes_on(run.read, way.read) or goes_on(_output(run), _output(way))
            (ways if is_plain and is_inside else others).append(way)
        for way in ways:
            yield from extended(_joined(run, way), (*passed, run.target))
        if not ways:
            yield run
        elif others or finals[run.target] < math.inf:
            # As after +N beside +Nom: the shorter tag leads to a copy that has the other ways.
            if (key := (run.target, repr(others))) not in copies:
                copy = copies[key] = max(finals) + 1
                finals[copy] = finals[run.target]
                leaving[copy] = [way._replace(source=copy) for way in others]
            yield run._replace(target=copies[key])

    finals, copies = dict(machine.finals), dict[tuple[int, str], int]()
    kept, edges = [start] * (start >= 0), list[Edge]()
    reached = set(kept)
    for state in kept:
        for run in (run for edge in leaving[state] for run in extended(edge, ())):
            edges.append(run)
            if run.target not in reached:
                reached.add(run.target)
                kept.append(run.target)
    return Folded({state: finals[state] for state in sorted(kept)}, edges)


def _with_runs(machine: Folded, start: int) -> Folded:
    """Fold away each state that has one way in and one way out, if neither reads a set."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for edge in machine.edges:
        entering[edge.target].append(edge)
        leaving[edge.source].append(edge)

    def is_inside(state: int) -> bool:
        edges = [*entering[state], *leaving[state]]
        is_link = len(entering[state]) == len(leaving[state]) == 1
        is_plain = state != start and machine.finals[state] == math.inf
        return is_link and is_plain and not any(edge.choices for edge in edges)

    kept = [state for state in machine.finals if not is_inside(state)]
    edges = []
    for state in kept:
        for run in leaving[state]:
            while is_inside(run.target):
                if max(len(run.read), len(_output(run))) >= LONGEST_RUN:
                    kept.append(run.target)
                    break
                (more,) = leaving[run.target]
                run = _joined(run, more)
            edges.append(run)
    return Folded({state: machine.finals[state] for state in sorted(kept)}, edges)
