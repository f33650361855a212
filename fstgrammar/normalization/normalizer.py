"""Applies a packed normalizer."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, product
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, InputError, RejectedError, check_count
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.machine import Machine
from fstgrammar.normalization import packing
from fstgrammar.normalization.fields import as_dict
from fstgrammar.normalization.reordering import Reorderer, Run
from fstgrammar.runtime import Result, Results, Transducer
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.runtime.transducer import DEFAULT_LIMIT, DEFAULT_MAX_WORK, Ties, finest_pieces

_TIES: tuple[Ties, ...] = ("openfst", "openfst", "top_rewrite")  # As NeMo applies its three.
_TAGGINGS_PER_OUTPUT = 4


class Token(NamedTuple):
    """What the tagger made of the characters `text[start:end]`."""

    kind: str
    fields: dict[str, object]
    start: int
    end: int


class Normalized(NamedTuple):
    """An output and its tokens. A text that the grammar rejects is its own output."""

    output: str
    tokens: list[Token]
    rejected: bool

    def record(self) -> dict[str, object]:
        """Return it as the JSON of the command and the service."""
        names = "class", "fields", "start", "end"
        tokens = [dict(zip(names, token, strict=True)) for token in self.tokens]
        return {**self._asdict(), "tokens": tokens}


class Normalizer:
    """Tags text, reorders each token's fields, verbalizes and post-processes.

    Ties are broken as by OpenFst, on which published grammars rely. One object is safe to share
    between threads.

    Args:
        machines: what `pack` returns.
        max_work: as for `Transducer`.
    """

    def __init__(
        self, machines: Mapping[str, OpenFstObject | Machine], *, max_work: int = DEFAULT_MAX_WORK
    ) -> None:
        self._style, stages = packing.unpacked({k: as_machine(m) for k, m in machines.items()})
        self._tagger, self._verbalizer, *self._post = (
            Transducer(stage, labels="byte", ties=ties, max_work=max_work)
            for stage, ties in zip(stages, _TIES, strict=False)
        )
        self._reorderer = Reorderer(self._style, self._verbalizer)

    def __call__(self, text: str) -> str:
        """Return the normalized text, or the text itself if the grammar rejects it."""
        [output] = self.batch([text])
        return text if output is None else output

    def batch(self, texts: Iterable[str], *, threads: int = 1) -> list[str | None]:
        """Return each text normalized, or None where the grammar rejects it."""
        if isinstance(texts, str):
            raise InputError("batch takes many texts; for a single one, call the normalizer")
        prepared = [*map(self._prepared, texts)]
        taggings = self._tagger.batch(prepared, threads=threads)
        all_runs = [tagged and self._reorderer.runs(tagged) for tagged in taggings]
        join = self._style.separator.join
        firsts = [join(run.parts) for runs in all_runs for run in runs or ()]
        said = iter(self._verbalizer.batch(firsts, threads=threads))
        outputs: list[str | None] = []
        for text, tagged, runs in zip(prepared, taggings, all_runs, strict=True):
            parts = [self._said(run) if (x := next(said)) is None else x for run in runs or ()]
            if runs and None not in parts:
                outputs.append(self._style.joined([part or "" for part in parts]))
            else:
                outputs.append("" if not text or tagged == "" else None)
        return self._finished(outputs, threads)

    def nbest(self, text: str, n: int) -> list[Result]:
        """Return up to `n` distinct outputs: the usual one, and then the others by their costs.

        They come from the best taggings, of which it looks at four for each output.
        """
        check_count("n", n, 1)
        if not (text := self._prepared(text)):
            return [Result("", 0.0)]
        costs: dict[str, float] = {}
        for tagged, cost in self._tagger.nbest(text, n * _TAGGINGS_PER_OUTPUT):
            for output, more in self._readings(tagged, n):
                costs[output] = min(cost + more, costs.get(output, cost + more))
        results = [Result(*item) for item in costs.items()]
        return [*results[:1], *sorted(results[1:], key=lambda result: result.cost)][:n]

    def all(self, text: str, limit: int = DEFAULT_LIMIT) -> Results:
        """Return the outputs of `nbest`, marked as `truncated` if there are more than `limit`."""
        results = self.nbest(text, limit + 1)
        return Results(results[:limit], truncated=len(results) > limit)

    def rejection(self, text: str) -> RejectedError:
        """Return the error that says where a rejected text fails."""
        if not (taggings := self._tagger.nbest(text := self._prepared(text), 1)):
            return self._tagger.rejection(text)
        error = RejectedError(text, len(text))
        error.message = f"the verbalizer accepts no order of {taggings[0].output[:400]}"
        return error

    def analyze(self, text: str) -> Normalized:
        """Return the output of a text, with the tokens of its best tagging."""
        [output] = self.batch([text])
        return Normalized(text if output is None else output, [*self._tokens(text)], output is None)

    def token_outputs(self, text: str) -> list[str | None]:
        """Return what each token of `analyze` becomes alone; None if it cannot be said alone."""
        [tagged] = self._tagger.batch([self._prepared(text)])
        outputs: list[str | None] = []
        for token in self._style.syntax.split(tagged or "")[1::2]:
            runs = self._reorderer.runs(token)
            said = self._said(runs[0]) if runs else None
            outputs.append(said and self._style.joined([said]))
        return [output and output.strip() for output in self._finished(outputs)]

    def _prepared(self, text: str) -> str:
        if not isinstance(text, str):
            raise InputError(f"the input must be a str, not {type(text).__name__}")
        return self._style.prepared(text)

    def _said(self, run: Run) -> str | None:
        accepted = self._reorderer.accepted(run)
        return None if accepted is None else self._verbalizer(accepted)

    def _finished(self, outputs: list[str | None], threads: int = 1) -> list[str | None]:
        for stage in self._post:
            texts = [self._style.prepared(output or "") for output in outputs]
            results = zip(outputs, texts, stage.batch(texts, threads=threads), strict=True)
            outputs = [output and text and result for output, text, result in results]
        return outputs

    def _readings(self, tagged: str, n: int) -> Iterator[Result]:
        found: Sequence[tuple[tuple[str, ...], float]] = [((), 0.0)]
        for run in (runs := self._reorderer.runs(tagged)) or ():
            accepted = self._reorderer.accepted(run)
            readings = [] if accepted is None else self._verbalizer.nbest(accepted, n)
            longer = [((*a, b), x + y) for (a, x), (b, y) in product(found, readings)]
            found = [*longer[:1], *sorted(longer[1:], key=lambda pair: pair[1])][:n]
        outputs = self._finished([self._style.joined(parts) for parts, _ in found])
        for output, (_, cost) in zip(outputs, found, strict=True):
            if runs and output is not None:
                yield Result(output, cost)

    def _tokens(self, text: str) -> Iterator[Token]:
        prepared = self._prepared(text)
        pieces, shift = finest_pieces(self._tagger, prepared) or [], text.find(prepared)
        parts = self._style.syntax.split("".join(piece.output for piece in pieces))
        bounds = [*accumulate(map(len, parts))]
        token_ends = set(bounds[1::2])
        spans: dict[int, tuple[int, int]] = {}
        offsets = accumulate((len(piece.output) for piece in pieces), initial=0)
        for (output, start, end), offset in zip(pieces, offsets, strict=False):
            check_deadline()
            # What is deleted right after a token is the rest of it.
            part = bisect_right(bounds, offset - (not output and offset in token_ends))
            if prepared[start:end].strip():
                spans[part] = spans.get(part, (start, end))[0], end
        end = 0
        for part in range(1, len(parts), 2):
            start, end = spans.get(part, (end, end))
            kind, fields = self._style.named(parts[part])
            yield Token(kind, as_dict(fields), start + shift, end + shift)


def load(path: StrPath, *, max_work: int = DEFAULT_MAX_WORK) -> Normalizer:
    """Open a normalizer that `pack` has made.

    Raises:
        FormatError: the file is damaged, or of a later version.
        InputError: it cannot be read, or is no normalizer.
    """
    machines = dict(read_machines(path))
    try:
        return Normalizer(machines, max_work=max_work)
    except FstGrammarError as error:
        error.path = display_name(path)
        raise
