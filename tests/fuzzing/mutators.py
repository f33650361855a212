"""Seeded changes to files. Those for a container change what it holds, and pack it again."""

import gzip
import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.arrays import reweighted
from fstgrammar.fst.formats.archive import ARCHIVE_MAGICS, archive_bytes
from fstgrammar.fst.formats.binary import from_bytes, to_bytes
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.metadata import is_model_table
from tests.files.spreadsheets import archive, parts_of
from tests.fst.mutate import mutate as binary

NUMBERS = [
    *"0 -0 1 2 -1 7 99 0.5 1e-320 1e38 -1e38 1e308 -1e308 1e999 nan inf -inf 1_0 ² ٣".split(),  # noqa: SIM905
    *map(str, (2**31 - 1, 2**31, 2**63, 2**64)),
    "9" * 400,
    "9" * 5000,
]
PIECES = [
    *"[](){}<>\"'%\\:;,._|&-~$*+^?!#@=/ \t\n\r\0\x0b\x1c\x85\xa0\u0301\u2028\ufeffİß😀",
    *("", "\n\n", "->", "<s>", "</s>", "<unk>", "<eps>", "@0@", "_x0_", "_xD800_", "_x110000_"),
    *("\\u0000", "\\ud800", "\\U00110000", "\\x", "x" * 300),
]
VALUES = [None, True, 0, 1, -1, 2, 99, 2**31, 2**64, 10**400, 0.5, -1e308, 1e308, 1e-320]
VALUES += [float("nan"), float("inf"), "", " ", "a", "\0", "\ud800", [], [[]], [0], {}, {"a": 1}]
COSTS = [-3e38, -800, -690, -100, -1, 0, 1e-40, 100, 800, 3e38, float("inf")]
_TOKEN = re.compile(r"\d+(?:\.\d+)?|\w+|.", re.S)


def text(content, rng):
    """Change numbers, tokens or lines."""
    source = content.decode()
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        kind = rng.random()
        parts = (source.splitlines(True) if kind < 0.2 else _TOKEN.findall(source)) or [""]
        numbers = [n for n, part in enumerate(parts) if part[:1].isdigit()]
        at = rng.randrange(len(parts))
        if kind < 0.45:
            other = rng.choice(parts)
            parts[at] = rng.choice(["", other, other + parts[at], parts[at] * 3])
        elif kind < 0.7 and numbers:
            parts[rng.choice(numbers)] = rng.choice(NUMBERS)
        elif kind < 0.97:
            parts[at] = rng.choice(PIECES + NUMBERS[:8]) + rng.choice(["", parts[at]])
        else:
            del parts[at:]
        source = "".join(parts)
    return binary(source.encode(), rng) if source and rng.random() < 0.05 else source.encode()


def record(content, rng):
    """Change one value of a JSON document."""
    holder, key = (root := [json.loads(content)]), 0
    while isinstance(inner := holder[key], list | dict) and inner:
        if holder is not root and rng.random() < 0.2:
            break
        holder, key = inner, rng.choice(_keys(inner))
    kind = rng.random()
    if kind < 0.15:
        del holder[key]
    elif kind < 0.3:
        holder[key] = holder[rng.choice(_keys(holder))]
    elif kind < 0.4 and isinstance(holder, dict):
        holder[rng.choice(PIECES)] = holder.pop(key)
    elif kind < 0.6 and isinstance(holder[key], str):
        holder[key] = text(holder[key].encode(), rng).decode(errors="replace")
    elif kind < 0.6 and isinstance(holder[key], int):
        holder[key] += rng.choice([-1, 1])
    else:
        holder[key] = rng.choice(VALUES)
    return json.dumps(root[0]).encode()


def _keys(holder):
    return list(holder) if isinstance(holder, dict) else range(len(holder))


def packed_record(content, rng):
    return gzip.compress(record(gzip.decompress(content), rng), 1)


def packed_text(content, rng):
    return gzip.compress(text(gzip.decompress(content), rng), 1)


def workbook(content, rng):
    if rng.random() < 0.1:
        return binary(content, rng)
    parts = parts_of(content)
    name = rng.choice([*parts, *[name for name in parts if "sheet1" in name] * 8])
    # Most changes to markup only make it ill-formed, so change the values in it.
    pieces = re.split(rb'((?<==")[^"]*(?=")|(?<=>)[^<]+)', parts[name])
    at = rng.randrange(1, len(pieces), 2) if rng.random() < 0.8 else rng.randrange(len(pieces))
    pieces[at] = rng.choice([text(pieces[at], rng), rng.choice(pieces[1::2])])
    return archive(parts | {name: b"".join(pieces)})


def machine(content, rng):
    """Change a machine's bytes, or make some of its weights extreme."""
    if rng.random() < 0.5:
        return binary(content, rng)
    given = from_bytes(content)
    share = rng.choice([1, 3]) / given.graph.num_arcs

    def changed(weights):
        return np.array([rng.choice(COSTS) if rng.random() < share else w for w in weights])

    return to_bytes(replace(given, graph=reweighted(given.graph, changed)))


def _machines(content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model")).write_bytes(content)
        return dict(read_machines(path))


def archived(content, rng):
    """Change an archive's bytes, or the labels that one of its machines writes."""
    if rng.random() < 0.3:
        return binary(content, rng)
    machines = _machines(content)
    graph = machines[key := rng.choice([*machines])].graph
    outputs = graph.outputs.copy()
    outputs[rng.randrange(len(outputs))] = rng.choice([0, *b' "\\{}:\xff', 0x10FFFF, 2**31 - 1])
    arcs = graph.sources, graph.inputs, outputs, graph.weights, graph.targets
    changed = Graph.from_arrays(graph.start, graph.finals, *arcs)
    return archive_bytes(machines | {key: replace(machines[key], graph=changed)})


def model(content, rng):
    """Change a trained model's bytes, or the JSON that travels in it."""
    if rng.random() < 0.3:
        return binary(content, rng)
    machines = _machines(content)
    key = rng.choice([k for k, one in machines.items() if is_model_table(one.input_symbols)])
    table = machines[key].input_symbols
    label = max(table.symbols)
    symbols = {**table.symbols, label: record(table.symbols[label], rng).decode()}
    machines[key] = replace(machines[key], input_symbols=replace(table, symbols=symbols))
    is_archive = content.startswith(ARCHIVE_MAGICS)
    return archive_bytes(machines) if is_archive else to_bytes(machines[key])
