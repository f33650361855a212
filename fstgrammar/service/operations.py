"""What each route does, from a model and a request to plain data."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, takewhile
from typing import Any, TypeVar

from fstgrammar.errors import suggestion
from fstgrammar.paradigms import Analysis, Analyzer, Token
from fstgrammar.paradigms.applying.analyzer import KNOWN_TIERS
from fstgrammar.paradigms.results import SHAPE
from fstgrammar.paradigms.tables.grids import grids
from fstgrammar.paradigms.tables.terms import gloss
from fstgrammar.runtime.deadlines import check_deadline
from fstgrammar.runtime.results import Result
from fstgrammar.service import schemas
from fstgrammar.service.limits import Limits, RefusedError
from fstgrammar.service.models import Served
from fstgrammar.spelling import rewritten
from fstgrammar.text.tokens import spans

Json = dict[str, Any]
_Found = TypeVar("_Found", bound=Sequence[Any])
_BRISK_SECONDS, _MOST_AT_ONCE, _GUESSES_AT_ONCE = 0.02, 512, 32


@dataclass(frozen=True, slots=True)
class Call:
    """One request's model, and what it may use."""

    model: Served
    limits: Limits
    began: float
    models: Mapping[str, Served]

    def each(
        self,
        items: Sequence[Any],
        work: Callable[[Any], Sequence[_Found]],
        most: int = _MOST_AT_ONCE,
    ) -> list[_Found]:
        """Work through items in runs, which grow while they are quick, and stop at a limit."""
        found: list[_Found] = []
        size, results, last = min(8, most), 0, time.monotonic()
        while len(found) < len(items):
            check_deadline()
            found += (some := work(items[len(found) : len(found) + size]))
            self.limits.check("results", results := results + sum(map(len, some)), "the answer")
            is_brisk = (now := time.monotonic()) < last + _BRISK_SECONDS
            size, last = min(4 * size, most) if is_brisk else max(size // 4, 1), now
        return found


def check_sizes(request: Any, limits: Limits) -> None:
    """Refuse a request that is too large, before any work is done."""
    fields = vars(request)
    limits.check("nbest", fields.get("nbest") or 0, "nbest")
    many = "words" if "words" in fields else "texts" if "texts" in fields else ""
    if many and (fields[many] is None) == (fields["text"] is None):
        raise RefusedError(422, f"give either {many} or text")
    for name, limit in _LENGTHS:
        if value := fields.get(name):
            items = [value] if isinstance(value, str) else value
            limits.check("words", len(items), f"the number of {name}")
            limits.check(limit, max(map(len, items)), f"a length in {name}")


_LENGTHS = [(name, "word_length") for name in ("words", "lemma", "known")] + [
    (name, "text_length") for name in ("text", "texts", "tags", "key", "lm")
]


def analyze(call: Call, request: schemas.AnalyzeRequest) -> Json:
    """Return the analyses of each word, or of each token of a text with its offsets."""
    analyzer, nbest, limits = call.model.analyzer, request.nbest, call.limits
    assert analyzer is not None
    if request.words is not None:
        words: Sequence[str | Token] = request.words
        found = call.each(words, lambda some: analyzer.batch(some, nbest))
        results: list[Json] = [
            {"word": word, "analyses": [{"lemma": a[0], "tags": a[1], "cost": a[2]} for a in some]}
            for word, some in zip(words, found, strict=True)
        ]
    else:
        text = request.text or ""
        _check_tokens(text, limits)
        words = tokens = analyzer.analyze_text(text, nbest)
        found = [token.analyses for token in tokens]
        limits.check("results", sum(map(len, found)), "the answer")
        results = [
            {"word": t.word, "start": t.start, "end": t.end, "analyses": _analyses(t.analyses)}
            for t in tokens
        ]
    if request.explain:
        limits.check("explained_words", len(results), "the number of words to explain")
        for word, some, result in zip(words, found, results, strict=True):
            check_deadline()
            explained = zip(result["analyses"], some, _pieces(analyzer, word, some), strict=True)
            for record, analysis, pieces in explained:
                record |= {"pieces": pieces, "gloss": gloss(analysis.tags), "tier": analysis.tier}
                record["guessed"] = _is_guess(analysis.tier, analysis.tags)
    return {"results": results}


def inflect(call: Call, request: schemas.InflectRequest) -> Json:
    """Return the tables of a lemma."""
    assert call.model.analyzer is not None
    if request.lemma is None and not request.known:
        raise RefusedError(422, "give a lemma, or some known forms")
    call.limits.check("explained_words", len(request.known), "the number of known forms")
    analyzer, lemma, tags = call.model.analyzer, request.lemma, request.tags
    tables = analyzer.tables(
        lemma, tags, known=request.known, nbest=request.nbest, complete=request.complete
    )
    call.limits.check("results", sum(len(table.forms) for table in tables), "the answer")
    results: list[Json] = [
        {"lemma": t.lemma, "cost": t.cost, "tier": t.tier}
        | {"forms": [{"form": form, "tags": tags} for form, tags in t.forms]}
        for t in tables
    ]
    for table, result in zip(tables, results, strict=True) if request.grids else ():
        check_deadline()
        result["grids"] = [grid._asdict() for grid in grids(table.forms)]
        own = [table] if table.tier in KNOWN_TIERS else analyzer.tables(table.lemma)
        known = {form for t in own for form in t.forms if not _is_guess(t.tier, form[1])}
        result["guesses"] = sorted(
            {f for f, _ in table.forms} - {f for f, _ in known & {*table.forms}}
        )
    return {"results": results}


def tag(call: Call, request: schemas.TagRequest) -> Json:
    """Return the sentences of a text, or one of some words, with an analysis for each word."""
    tagger = call.model.tagger
    assert tagger is not None
    if request.words is None:
        _check_tokens(request.text or "", call.limits)
        sentences = tagger.tag_text(request.text or "")
    else:
        sentences = [tagger.tag_tokens((word, [word], True) for word in request.words)[1]]
    results = [{"words": [word.record() for word in words]} for words in sentences]
    for words, result in zip(sentences, results, strict=True) if request.rivals else ():
        for word, record in zip(words, result["words"], strict=True):
            check_deadline()
            others = [a._asdict() for a in tagger.candidates(word.word) if a != word.analysis]
            record["rivals"] = others[: request.rivals]
    return {"results": results}


def correct(call: Call, request: schemas.CorrectRequest) -> Json:
    """Return the suggestions for each word, or a text corrected."""
    corrector, nbest = call.model.corrector, request.nbest
    assert corrector is not None
    checker = corrector.checker
    if request.lm is not None:
        scorers = {name: model.scorer for name, model in call.models.items() if model.scorer}
        if request.lm not in scorers or request.words is not None:
            raise RefusedError(
                422, f"lm needs a text, and is one of the n-gram models {[*scorers]}"
            )
        corrector = corrector.with_context(scorers[request.lm], real_words=request.real_words)
    elif request.real_words:
        raise RefusedError(422, "real_words needs a text and an lm")
    corrector = corrector.with_caution(request.caution)
    if request.words is not None:
        found = call.each(request.words, lambda some: corrector.suggest_all(some, nbest))
        pairs = zip(request.words, found, strict=True)
        answer = {
            "results": [{"word": word, "suggestions": _outputs(some)} for word, some in pairs]
        }
        words = request.words if checker.has_words else []
        unknown = call.each(words, lambda some: [[w] * (not checker.knows(w)) for w in some])
        return {**answer, "unknown": [{"word": word} for some in unknown for word in some]}
    text = request.text or ""
    call.limits.check("words", len(text.split()), "the number of words")
    # The text is taken in lines, of 100 words at most.
    chunks = list(re.finditer(r"\S+(?:[^\S\n]+\S+){0,99}", text))
    parts = call.each(chunks, lambda some: corrector.corrections_of([c[0] for c in some], nbest))
    corrections = [
        c._replace(start=c.start + chunk.start(), end=c.end + chunk.start())
        for chunk, some in zip(chunks, parts, strict=True)
        for c in some
    ]
    results = [c._asdict() | {"suggestions": _outputs(c.suggestions)} for c in corrections]
    spans = call.each(
        chunks * checker.has_words, lambda some: [checker.unknown(c[0]) for c in some]
    )
    places = [
        {"word": chunk[0][start:end], "start": chunk.start() + start, "end": chunk.start() + end}
        for chunk, some in zip(chunks, spans, strict=False)
        for start, end in some
    ]
    return {"output": rewritten(text, corrections)[0].output, "results": results, "unknown": places}


def pronounce(call: Call, request: schemas.PronounceRequest) -> Json:
    """Return the pronunciations of each word, or of each word of a text."""
    pronouncer, text = call.model.pronouncer, request.text or ""
    assert pronouncer is not None
    _check_tokens(text, call.limits)
    words = request.words or [text[s.start : s.end] for s in spans(text) if not s.shape]
    # Its search has no clock, and takes the longer the more pronunciations are asked for.
    most = max(_GUESSES_AT_ONCE // request.nbest, 1)
    found = call.each(words, lambda some: pronouncer.batch(some, request.nbest), most)
    pairs = zip(words, found, strict=True)
    return {
        "results": [{"word": w, "pronunciations": [p._asdict() for p in ps]} for w, ps in pairs]
    }


def apply(call: Call, request: schemas.ApplyRequest) -> Json:
    """Return the best outputs of each text."""
    model, texts = call.model, _texts(request)
    assert model.transducer is not None
    if request.key not in (None, *model.keys):
        advice = suggestion(request.key or "", model.keys, otherwise="")
        raise RefusedError(422, f"the model has no key {request.key!r:.100}{advice}")
    transducer = model.transducer(request.key, request.inverse)
    found = call.each(texts, lambda some: transducer.batch(some, nbest=request.nbest))
    pairs = zip(texts, found, strict=True)
    return {"results": [{"input": text, "outputs": _outputs(some)} for text, some in pairs]}


def normalize(call: Call, request: schemas.NormalizeRequest) -> Json:
    """Return each text normalized, with its tokens."""
    normalizer, texts, n = call.model.normalizer, _texts(request), request.nbest
    assert normalizer is not None
    found = call.each(texts, lambda some: [*map(normalizer.analyze, some)])
    results: list[Json] = [
        {"input": text, **one.record()} for text, one in zip(texts, found, strict=True)
    ]
    if n:
        others = call.each(texts, lambda some: [normalizer.nbest(text, n) for text in some])
        for result, outputs in zip(results, others, strict=True):
            result["outputs"] = _outputs(outputs)
    for result in results if request.explain else ():
        for token, said in zip(
            result["tokens"], normalizer.token_outputs(result["input"]), strict=False
        ):
            token["output"] = said
    return {"results": results}


def score(call: Call, request: schemas.ScoreRequest) -> Json:
    """Return the cost of each sentence."""
    scorer, texts = call.model.scorer, _texts(request)
    assert scorer is not None
    costs = zip(texts, scorer.score_all(texts).tolist(), strict=True)
    results: list[Json] = [{"input": text, "cost": cost} for text, cost in costs]
    if request.tokens:
        found = call.each(texts, lambda some: list(map(scorer.token_costs, some)))
        for result, tokens in zip(results, found, strict=True):
            result["tokens"] = [token._asdict() for token in tokens]
    return {"results": results}


def _texts(
    request: schemas.ApplyRequest | schemas.NormalizeRequest | schemas.ScoreRequest,
) -> list[str]:
    return [request.text or ""] if request.texts is None else request.texts


def _outputs(results: Sequence[Result]) -> list[Json]:
    return [{"output": output, "cost": cost} for output, cost in results]


def _analyses(analyses: Sequence[Analysis]) -> list[Json]:
    return [{"lemma": a.lemma, "tags": a.tags, "cost": a.cost} for a in analyses]


def _is_guess(tier: str, tags: str) -> bool:
    """A guesser that is written as a grammar says so with a tag."""
    is_tagged = not {"guess", "guessed"}.isdisjoint(tags.lower().split(";"))
    return is_tagged or (tier not in KNOWN_TIERS and tier != SHAPE)


def _check_tokens(text: str, limits: Limits) -> None:
    sizes = [span.end - span.start for span in spans(text) if not span.shape]
    limits.check("words", len(sizes), "the number of words")
    limits.check("word_length", max(sizes, default=0), "the length of a word of the text")


def _pieces(
    analyzer: Analyzer, word: str | Token, analyses: Sequence[Analysis]
) -> list[list[Json]]:
    """A stem is a paradigm's variable. Without one, it is what the word shares with its lemma."""
    text = word if isinstance(word, str) else word.word
    parts: dict[tuple[str, str], list[int]] = {}
    for d in reversed(analyzer.explain(word, 2 * len(analyses)) if analyses else ()):
        sizes = [len(p) for pair in zip(d.fixed, (*d.variables, ""), strict=True) for p in pair]
        if d.paradigm and sum(sizes) == len(text):
            parts |= {(d.lemma, tags): sizes for tags in d.tags}
    found = []
    for analysis in analyses:
        letters = zip(text, analysis.lemma, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0].lower() == pair[1].lower(), letters)))
        bounds = accumulate(parts.get(analysis[:2], [0, shared, len(text) - shared]), initial=0)
        cuts = enumerate(pairwise(bounds))
        found.append([{"text": text[i:j], "stem": n % 2 == 1} for n, (i, j) in cuts if i < j])
    return found
