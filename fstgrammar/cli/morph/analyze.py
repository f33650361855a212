"""`fstc morph analyze`."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    keys_option,
    print_json,
    print_lines,
    report,
)
from fstgrammar.cli.lines import Lines, input_option, passages, threads_option
from fstgrammar.errors import InputError, count_of

if TYPE_CHECKING:
    from fstgrammar.paradigms import Analysis, Analyzer, Derivation

guesser_option = click.option(
    "--guesser", type=FILE, metavar="MODEL", help="A model for the words that the first lacks."
)
_MOST_REMEMBERED = 200_000
_NO_ANALYSIS = "?\t?\tinf"
_SENTENCE = re.compile(r"[,.!?] +\S| \S{1,99}[.!?]\s*$|\S(?: +\S{1,99}){5}")


@click.command(short_help="Find the lemma and tags of words.")
@click.argument("model", type=FILE)
@click.argument("words", nargs=-1, metavar="[WORD]...")
@input_option
@click.option("-n", "--nbest", type=COUNT, metavar="N", help="Print the N best analyses.")
@click.option("--text", is_flag=True, help="Take running text, and cut it into words.")
@click.option("--conllu", is_flag=True, help="Take running text, and write CoNLL-U.")
@click.option(
    "--format",
    "stream",
    type=click.Choice(["apertium", "cg"]),
    help="Take running text, and write all analyses for Apertium or Constraint Grammar.",
)
@click.option(
    "--dictionary-case", is_flag=True, help="For apertium: give lemmas no word's capitals."
)
@click.option("--explain", is_flag=True, help="Add each derivation's tier, paradigm and variables.")
@guesser_option
@json_option
@click.option("--strict", is_flag=True, help="Exit with 1 if a word has no analysis.")
@threads_option
@keys_option
@encoding_option
def analyze(model: str, words: tuple[str, ...], conllu: bool, strict: bool, **options: Any) -> None:
    """Print rows of word, lemma, tags and cost for each WORD, or each line of standard input.

    All analyses that tie for best are printed. A word that has none gets `?`, `?` and `inf`. In a
    tiered model, the cost is the tier: 0 for original, 1 for constrained, 2 for unconstrained.
    MODEL may also be a compiled grammar, or a file of HFST or foma, in either direction.
    """
    from fstgrammar.paradigms.applying.analyzer import load

    if conllu and (options["explain"] or options["as_json"] or options["nbest"]):
        raise click.UsageError(
            "--conllu writes one analysis, with no --explain, --json or --nbest."
        )
    stream, dictionary_case = options.pop("stream"), options.pop("dictionary_case")
    if stream and (conllu or options["explain"] or options["as_json"] or options["nbest"]):
        raise click.UsageError("--format does not go with --conllu, --explain, --json or --nbest.")
    if words and (conllu or stream or options["text"]):
        words = (" ".join(words),)
    lines = Lines(model, words, options.pop("source"), options.pop("encoding"))
    analyzer = load(model, options.pop("keys"), guesser=options.pop("guesser"))
    printer = _Printer(analyzer, **options)
    if conllu:
        for number, passage in passages(lines.texts()):
            lines.print_each(number, [passage], printer.print_conllu)
    else:
        show = partial(printer.print_stream, stream, dictionary_case)
        for number, texts in lines.texts():
            lines.print_each(number, texts, show if stream else printer.print_rows)
    if count := printer.unanalyzed:
        first = f"{'such as ' * (count > 1)}{printer.first_unanalyzed[:60]!r}"
        report(f"fstc: no analysis for {count:,} of {count_of(printer.words, 'word')}, {first}")
    if lines.failed or (strict and printer.unanalyzed):
        raise click.exceptions.Exit(1)


class _Printer:
    def __init__(
        self,
        analyzer: Analyzer,
        *,
        nbest: int | None,
        text: bool,
        explain: bool,
        as_json: bool,
        threads: int,
    ) -> None:
        self._analyzer, self._nbest, self._threads = analyzer, nbest, threads
        self._is_text, self._explains, self._as_json = text, explain, as_json
        self._sentences = self.words = self.unanalyzed = 0
        self.first_unanalyzed = ""
        self._has_advised = False
        self._rows: dict[str, str] = {}

    def print_conllu(self, passages: list[str]) -> None:
        from fstgrammar.paradigms.applying.universal_tags import to_conllu

        for passage in passages:
            tokens = self._analyzer.analyze_text(passage)
            sys.stdout.buffer.write(to_conllu(passage, tokens, self._sentences + 1).encode())
            self._sentences += sum(token.starts_sentence for token in tokens)
            self._count([token.word for token in tokens], [token.analyses for token in tokens])

    def print_stream(self, kind: str, dictionary_case: bool, texts: list[str]) -> None:
        from fstgrammar.paradigms.applying.analyzer import cohorts
        from fstgrammar.paradigms.applying.streams import apertium_text, cg_text

        found = [(text, cohorts(self._analyzer, text)) for text in texts]
        if kind == "cg":
            sys.stdout.buffer.write("".join(cg_text(*pair) for pair in found).encode())
        else:
            print_lines(apertium_text(*pair, dictionary_case) for pair in found)
        for text, some in found:
            words = [cohort for cohort in some if cohort.is_word]
            self._count([text[c.start : c.end] for c in words], [c.readings for c in words])

    def print_rows(self, texts: list[str]) -> None:
        analyzer, nbest = self._analyzer, self._nbest
        found: Sequence[Sequence[Any]]
        if self._is_text:
            tokens = [token for text in texts for token in analyzer.analyze_text(text, nbest)]
            words, found = [token.word for token in tokens], [token.analyses for token in tokens]
            places = [{"start": token.start, "end": token.end} for token in tokens]
            if self._explains:
                found = [analyzer.explain(token, nbest) for token in tokens]
        else:
            self._check_words(texts)
            words = [word for text in texts if (word := " ".join(text.split()))]
            places = [{}] * len(words)
            if self._explains:
                found = [analyzer.explain(word, nbest) for word in words]
            elif self._as_json:
                found = analyzer.batch(words, nbest, threads=self._threads)
            else:
                self._print_words(words)
                return
        pairs: Iterable[tuple[str, Sequence[Any]]] = zip(words, found, strict=True)
        if self._as_json:
            key = "derivations" if self._explains else "analyses"
            print_json(
                {"word": word, **place, key: [*map(_record, some)]}
                for (word, some), place in zip(pairs, places, strict=True)
            )
        else:
            rows = _derivation_rows if self._explains else _analysis_rows
            print_lines(rows(*pair) for pair in pairs)
        self._count(words, found)

    def _print_words(self, words: list[str]) -> None:
        """Most words of a text have been seen before, and their rows are ready."""
        if len(self._rows) > _MOST_REMEMBERED:
            self._rows.clear()
        rows = self._rows
        new = [word for word in dict.fromkeys(words) if word not in rows]
        found = self._analyzer.batch(new, self._nbest, threads=self._threads)
        rows.update(
            (w, _analysis_rows(w, some) if some else "") for w, some in zip(new, found, strict=True)
        )
        known = [rows[word] for word in words]
        print_lines(row or _analysis_rows(word, ()) for word, row in zip(words, known, strict=True))
        self._count(words, known)

    def _check_words(self, texts: list[str]) -> None:
        """Catch a table or running text, which would get the analyses of very long words."""
        if any("\t" in text and "\t" in text.strip() for text in texts):
            raise InputError("the line has a tab; give a word on each line, or --text")
        spaced = (text for text in texts if " " in text and not self._has_advised)
        if sentence := next(filter(_SENTENCE.search, spaced), None):
            self._has_advised = True
            report(f"fstc: {sentence[:60]!r} is taken as one word; for running text, give --text")

    def _count(self, words: Sequence[str], found: Sequence[Sequence[object]]) -> None:
        self.words += len(words)
        missing = [word for word, some in zip(words, found, strict=True) if not some]
        self.unanalyzed += len(missing)
        self.first_unanalyzed = self.first_unanalyzed or "".join(missing[:1])


def _analysis_rows(word: str, analyses: Sequence[Analysis]) -> str:
    rows = [f"{word}\t{lemma}\t{tags}\t{cost_text(cost)}" for lemma, tags, cost, _ in analyses]
    return "\n".join(rows) or f"{word}\t{_NO_ANALYSIS}"


def _derivation_rows(word: str, derivations: Sequence[Derivation]) -> str:
    rows = []
    for d in derivations:
        variables = ",".join(f"{number}={value}" for number, value in enumerate(d.variables, 1))
        rest = f"{cost_text(d.cost)}\t{d.tier}\t{d.paradigm}\t{variables}"
        rows += [f"{word}\t{d.lemma}\t{tags}\t{rest}" for tags in d.tags]
    return "\n".join(rows) or f"{word}\t{_NO_ANALYSIS}\t\t\t"


def _record(found: Analysis | Derivation) -> dict[str, Any]:
    return found._asdict() | {"cost": cost_number(found.cost)}
