"""Finds the lemma and tags of words, and inflects lemmas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from fstgrammar.errors import FormatError, FstGrammarError, InputError, check_count
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.formats.binary import OpenFstObject, as_machine
from fstgrammar.fst.formats.store import Keys, read_machines
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import TAGGER_KIND, model_kind, read_metadata
from fstgrammar.paradigms.applying.cohorts import Cohort, Cutter
from fstgrammar.paradigms.applying.learned import Learned
from fstgrammar.paradigms.applying.lexical import Lexical
from fstgrammar.paradigms.inflecting.generation import Form, Request, make_question, make_request
from fstgrammar.paradigms.models.model import FORMAT_VERSION, KIND, Settings
from fstgrammar.paradigms.models.tiers import TIERS
from fstgrammar.paradigms.paradigm import Paradigm
from fstgrammar.paradigms.results import (
    ATTESTED,
    LEXICON,
    SHAPE,
    Analysis,
    Derivation,
    Inflected,
    Inflection,
    Token,
)
from fstgrammar.paradigms.tables.table import tidy
from fstgrammar.runtime.transducer import DEFAULT_MAX_WORK

KNOWN_TIERS = frozenset({ATTESTED, LEXICON, TIERS[0]})


class Analyzer:
    """A morphological analyzer and generator. One object is safe to share between threads.

    Args:
        machines: what `train` returned; or a lexc grammar, or a cascade, in either direction.
        guesser: an analyzer for the words and lemmas that this one does not know.
        max_work: the budget of the search for one word, as for `Transducer`.
        tag_order: a grammar's tags, as in `["+Sg", "+Pl"]`, in the order that its tables are to
            have. A compiled file has lost that, so by default it is the usual order of grammars.
    """

    def __init__(
        self,
        *machines: OpenFstObject | Machine,
        guesser: Analyzer | None = None,
        max_work: int = DEFAULT_MAX_WORK,
        tag_order: Sequence[str] = (),
    ) -> None:
        if not machines:
            raise InputError("an analyzer needs at least one machine")
        if guesser is not None and not isinstance(guesser, Analyzer):
            raise InputError(f"the guesser must be an Analyzer, not {type(guesser).__name__}")
        plain = [as_machine(machine) for machine in machines]
        if (model_kind(plain[0]) or "").startswith(TAGGER_KIND):
            raise InputError("this is a tagger, and no analyzer; use `fstc tag apply`")
        fields = read_metadata(plain[0], KIND, FORMAT_VERSION) if len(plain) == 1 else None
        self._guesser = guesser
        self._source: Learned | Lexical
        if fields is None:
            self._source = Lexical(plain, max_work, tag_order)
        else:
            self._source = Learned(plain[0], fields, max_work)

    @property
    def is_trained(self) -> bool:
        """Whether it was learned from tables, and not written as a grammar."""
        return isinstance(self._source, Learned)

    @property
    def generates(self) -> bool:
        """Whether its machine, applied as it is, reads analyses and writes words."""
        return isinstance(self._source, Lexical) and self._source.generates

    @property
    def paradigms(self) -> Sequence[Paradigm]:
        """A trained model's paradigms, those with most words first."""
        return self._learned().model.paradigms

    @property
    def settings(self) -> Settings:
        """How a trained model ranks analyses."""
        return self._learned().settings

    def analyze(self, word: str, nbest: int | None = None) -> list[Analysis]:
        """Return all analyses that tie for best, or the `nbest` best; none if no paradigm fits."""
        try:
            return self.batch([word], nbest)[0]
        except FstGrammarError as error:
            error.path = error.line = None
            raise

    def batch(
        self, words: Iterable[str], nbest: int | None = None, *, threads: int = 1
    ) -> list[list[Analysis]]:
        """Return what `analyze` would for each word. An error has the word's number as `line`."""
        if isinstance(words, str):
            raise InputError("batch takes many words; for a single one, call `analyze`")
        words = list(words)
        _check(words, nbest)
        found = self._source.analyze(words, nbest, threads)
        if self._guesser and not all(found):
            unknown = [
                "" if analyses else word for word, analyses in zip(words, found, strict=True)
            ]
            guesses = self._guesser.batch(unknown, nbest, threads=threads)
            found = [own or guessed for own, guessed in zip(found, guesses, strict=True)]
        return found

    def analyze_text(self, text: str, nbest: int | None = None) -> list[Token]:
        """Return the tokens of running text.

        Signs that the model's words have, such as `'` or `:`, belong to a word.
        A word with a capital at the start of a sentence, or all in capitals, is also tried in small
        letters. Numbers and punctuation are never guessed at: they get a tag for their shape.
        """
        _check([text], nbest)
        spans = list(self._cutter.spans(text))
        options = [self._cutter.spellings(text[s.start : s.end], s.may_have_capital) for s in spans]
        words = list(dict.fromkeys(word for some in options for word in some))
        try:
            found = dict(zip(words, self.batch(words, nbest), strict=True))
        except FstGrammarError as error:
            error.path = error.line = None
            raise
        result = []
        for span, (word, *others) in zip(spans, options, strict=True):
            analyses = (
                _merged([found[w] for w in (*others, word)], nbest) if others else found[word]
            )
            if span.shape:
                analyses = [a for a in analyses if a.tier in KNOWN_TIERS]
                analyses = analyses or [Analysis(word, span.shape, 0.0, SHAPE)]
            result.append(Token(word, span.start, span.end, span.starts_sentence, list(analyses)))
        return result

    def explain(self, word: str | Token, nbest: int | None = None) -> list[Derivation]:
        """Return the derivations that tie for best, or the `nbest` best.

        Several paradigms may give one analysis. It costs what its best derivation does. A token
        of `analyze_text` gets the derivations of its own analyses.
        """
        if isinstance(word, Token):
            return self._explain_token(word, nbest)
        _check([word], nbest)
        if isinstance(self._source, Learned):
            found = self._source.explainer.derivations(tidy(word), nbest)
        else:
            analyses = self._source.analyze([word], nbest, 1)[0]
            found = [_underived(word, analysis) for analysis in analyses]
        return found or (self._guesser.explain(word, nbest) if self._guesser else [])

    def inflect(self, lemma: str, tags: str, *, known: Iterable[str | Form] = ()) -> list[str]:
        """Return the forms of a lemma that have some tags; see `tables`."""
        found = self.tables(lemma, tags, known=known)
        return list(dict.fromkeys(form for table in found for form, _ in table.forms))

    def inflect_batch(self, rows: Iterable[tuple[str, str]]) -> list[Inflected | None]:
        """Return one form for each pair of a lemma and the tags of one cell.

        A trained model always answers, and the `tier` tells a guess from a known form. A grammar
        without a guesser gives None where it has no form. An error has the row's number as `line`.
        """
        found = []
        for number, row in enumerate(rows, 1):
            try:
                found.append(self._form(*make_question(row)))
            except FstGrammarError as error:
                error.line = number
                raise
        return found

    def tables(
        self,
        lemma: str | None = None,
        tags: str | None = None,
        *,
        known: Iterable[str | Form] = (),
        nbest: int | None = None,
        complete: bool = False,
    ) -> list[Inflection]:
        """Return a known lemma's tables, or the best one for a new lemma.

        A table with a guess in it has the tier `guessed`. A trained model always answers a lemma
        with tags. There is no table if none has the `known` forms, or if a lemma comes without
        tags and fits no paradigm of whole tables.

        Args:
            tags: the cell to keep. If no cell has just these tags, all that have them are kept.
            known: forms that the word has, each alone or in a pair with its tags. They narrow down
                the paradigm, and with them the lemma may be left out.
            nbest: how many different tables to return, best first.
            complete: whether the usual cells that a known table lacks are guessed.

        Raises:
            InputError: the model was trained on whole tables, and no cell has the tags.
        """
        _check([], nbest)
        request = make_request(lemma, tags, known, nbest, complete)
        found = self._source.tables(request)
        if found or not self._guesser:
            return found
        if tags and self._source.tables(replace(request, tags=None)):
            return []  # A guess would give a known irregular word a regular form.
        return self._guesser.tables(
            lemma, tags, known=request.known, nbest=nbest, complete=complete
        )

    def _form(self, lemma: str, tags: str) -> Inflected | None:
        if isinstance(self._source, Learned):
            return self._source.form(lemma, tags)
        for table in self._source.tables(Request(lemma, tags, (), None, complete=False)):
            return Inflected(lemma, *table.forms[0], table.cost, table.tier)
        if not self._guesser or self._source.tables(Request(lemma, None, (), None, complete=False)):
            return None
        return self._guesser._form(lemma, tags)

    def _explain_token(self, token: Token, nbest: int | None) -> list[Derivation]:
        own = {(analysis.lemma, analysis.tags) for analysis in token.analyses}
        spellings = self._cutter.spellings(token.word, may_have_capital=True)
        found = [
            d
            for word in spellings
            for d in self.explain(word, nbest)
            if any((d.lemma, tags) in own for tags in d.tags)
        ]
        if not found:
            return [_underived(token.word, analysis) for analysis in token.analyses]
        return sorted(found, key=lambda derivation: derivation.cost)[:nbest]

    @cached_property
    def _cutter(self) -> Cutter:
        sources, analyzer = [self._source], self
        while analyzer._guesser:
            sources.append((analyzer := analyzer._guesser)._source)
        return Cutter(sources)

    def _learned(self) -> Learned:
        if not isinstance(self._source, Learned):
            raise InputError("this analyzer has no paradigms, since it was not trained on tables")
        return self._source


def cohorts(analyzer: Analyzer, text: str) -> list[Cohort]:
    """Return a text as the analyzer itself cuts it, with all analyses of each form."""
    _check([text], None)
    return list(analyzer._cutter.cohorts(text))


def load(path: StrPath, key: Keys = None, *, guesser: StrPath | Analyzer | None = None) -> Analyzer:
    """Open a file of OpenFst, HFST or foma as an `Analyzer`, with another as its guesser.

    Raises:
        FormatError: the file is foreign, truncated or damaged.
        InputError: it cannot be read, or holds no analyzer.
    """
    return load_in_order(path, key, guesser, tuple)


def load_in_order(
    path: StrPath,
    key: Keys,
    guesser: StrPath | Analyzer | None,
    tag_order: Callable[[], Sequence[str]],
) -> Analyzer:
    """Do as `load`. `tag_order` is called only for a grammar, since a trained model has its own."""
    if guesser is not None and not isinstance(guesser, Analyzer):
        guesser = load(guesser)
    try:
        machines = [machine for _, machine in read_machines(path, key, symbols=True)]
    except FormatError as error:
        if not error.message.startswith("not an OpenFst file"):
            raise
        advice = "make one from tables with `fstc morph train`, or from lexc with `fstc build`"
        raise FormatError(f"not an OpenFst file; {advice}", path=error.path) from None
    try:
        order = () if any(map(model_kind, machines)) else tag_order()
        return Analyzer(*machines, guesser=guesser, tag_order=order)
    except FstGrammarError as error:
        error.path = display_name(path)
        raise


def _check(texts: Sequence[object], nbest: int | None) -> None:
    if nbest is not None:
        check_count("nbest", nbest, 1)
    for kind in set(map(type, texts)):
        if not issubclass(kind, str):
            raise InputError(f"the input must be a str, not {kind.__name__}")


def _underived(word: str, analysis: Analysis) -> Derivation:
    lemma, tags, cost, tier = analysis
    return Derivation(lemma, (tags,), cost, tier, "", (), (word,))


def _merged(lists: Sequence[Sequence[Analysis]], nbest: int | None) -> list[Analysis]:
    """Join the analyses of several spellings. A known word beats a guess, whatever its cost."""

    def rank(analysis: Analysis) -> tuple[bool, float]:
        return analysis.tier not in KNOWN_TIERS, analysis.cost

    best: dict[tuple[str, str], Analysis] = {}
    for analysis in sorted((analysis for some in lists for analysis in some), key=rank):
        best.setdefault((analysis.lemma, analysis.tags), analysis)
    ranked = list(best.values())
    return ranked[:nbest] if nbest else [a for a in ranked if rank(a) == rank(ranked[0])]
