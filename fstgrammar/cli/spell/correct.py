"""`fstc spell correct` and `eval`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    TABLE_FLAGS,
    cost_number,
    cost_text,
    encoding_option,
    json_option,
    keys_option,
    print_json,
    print_lines,
)
from fstgrammar.cli.lines import Lines, input_option, threads_option
from fstgrammar.cli.spell.train import rate_text, training_options
from fstgrammar.errors import FstGrammarError

if TYPE_CHECKING:
    from fstgrammar.runtime.results import Result
    from fstgrammar.spelling import Correction, Corrector


@click.command(short_help="Correct lines of text, or single words.")
@click.argument("model", type=FILE)
@click.argument("texts", nargs=-1, metavar="[TEXT]...")
@input_option
@click.option("--words", is_flag=True, help="Take each line as one word, as it is.")
@click.option(
    "-n", "--nbest", type=COUNT, metavar="N", help="Print rows of input, output and cost."
)
@click.option("--lm", type=FILE, metavar="MODEL", help="An n-gram model, to choose by context.")
@click.option("--lm-weight", type=float, default=1.0, help="How much that model counts.")
@click.option("--real-words", is_flag=True, help="Let it replace known words too.")
@click.option(
    "--caution",
    type=click.FloatRange(min=0),
    metavar="LEVEL",
    help="How sure to be of a change: 0 changes the most, and the default is 1.",
)
@json_option
@threads_option
@keys_option
@encoding_option
def correct(model: str, texts: tuple[str, ...], **options: Any) -> None:
    """Print each TEXT, or each line of standard input, with its words corrected.

    Case, punctuation, numbers, addresses and spacing stay as they were. MODEL may also be any
    transducer from wrong words to right ones.
    """
    from fstgrammar.spelling import load

    lines = Lines(model, texts, options.pop("source"), options.pop("encoding"))
    if options["lm"] and options["words"]:
        raise click.UsageError("--lm needs the context of running text, so it takes no --words.")
    if (caution := options.pop("caution")) is not None and options["words"]:
        raise click.UsageError("--caution is for running text, so it takes no --words.")
    if options["real_words"] and not options["lm"]:
        raise click.UsageError("--real-words needs the context that --lm gives.")
    settings = {name: options.pop(name) for name in ("lm", "lm_weight", "real_words")}
    corrector = load(model, options.pop("keys"), **settings)
    corrector = corrector if caution is None else corrector.with_caution(caution)

    def keep_place(error: FstGrammarError) -> None:
        if options["as_json"]:
            print_json(
                [
                    {
                        "input": None,
                        "output": None,
                        "corrections": [],
                        "unknown": [],
                        "error": error.message,
                    }
                ]
            )
        elif not options["nbest"]:
            print_lines([""])

    lines.on_failure = keep_place
    for number, block in lines.texts():
        lines.print_each(number, block, lambda some: _print_corrected(corrector, some, **options))
    if lines.failed:
        raise click.exceptions.Exit(1)


def _print_corrected(
    corrector: Corrector,
    texts: list[str],
    words: bool,
    nbest: int | None,
    as_json: bool,
    threads: int,
) -> None:
    from fstgrammar.spelling import Correction, rewritten

    if words:
        results = corrector.suggest_all(texts, nbest or 1, threads=threads)
        found = [
            [Correction(text, 0, len(text), tuple(some))] * any(r.output != text for r in some)
            for text, some in zip(texts if as_json else (), results, strict=False)
        ]
    else:
        found = corrector.corrections_of(texts, nbest or 1, threads=threads)
        results = [rewritten(*pair, nbest or 1) for pair in zip(texts, found, strict=True)]
    if as_json:
        print_json(
            {
                "input": text,
                "output": some[0].output,
                "corrections": [*map(_record, corrections)],
                "unknown": _unknown(corrector, text, words),
            }
            for text, some, corrections in zip(texts, results, found, strict=True)
        )
    elif nbest:
        pairs = zip(texts, results, strict=True)
        print_lines(f"{text}\t{r.output}\t{cost_text(r.cost)}" for text, rs in pairs for r in rs)
    else:
        print_lines(some[0].output for some in results)


def _unknown(corrector: Corrector, text: str, is_word: bool) -> list[dict[str, Any]]:
    if not (checker := corrector.checker).has_words:
        return []
    spans = [(0, len(text))] * (not checker.knows(text)) if is_word else checker.unknown(text)
    return [{"word": text[start:end], "start": start, "end": end} for start, end in spans]


def _record(correction: Correction) -> dict[str, Any]:
    def suggestion(result: Result) -> dict[str, Any]:
        return {"output": result.output, "cost": cost_number(result.cost)}

    suggestions = [*map(suggestion, correction.suggestions)]
    return correction._asdict() | {"suggestions": suggestions, "output": correction.output}


@click.command("eval", short_help="Score a corrector, or cross-validate a method.")
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="[MODEL] PAIRS...")
@click.option("--folds", type=click.IntRange(min=2), metavar="N", help="Cross-validate N-fold.")
@training_options
@json_option
def evaluate(files: tuple[str, ...], folds: int | None, as_json: bool, **options: Any) -> None:
    """Correct the wrong side of PAIRS, and print the accuracy and the correction rate.

    The correction rate is the words corrected less the words broken, over the words that were
    wrong. With --folds, models are trained on PAIRS the way that MODEL was, or as the flags say;
    MODEL may then be left out.
    """
    from fstgrammar import spelling
    from fstgrammar.fst.formats.kinds import is_machine_file

    has_model = not folds or is_machine_file(files[0])
    if not (pairs := files[has_model:]):
        raise click.UsageError("Give a MODEL and PAIRS, or PAIRS and --folds.")
    given = {name: value for name, value in options.items() if value is not None}
    if not folds and (extra := given.keys() - set(TABLE_FLAGS)):
        raise click.UsageError(f"--{min(extra)} is for training, so it needs --folds.")
    if folds:
        like = spelling.load(files[0]) if has_model else None
        scores = spelling.cross_validate(pairs, folds, like=like, **given)
    else:
        scores = spelling.evaluate(spelling.load(files[0]), pairs, **given)
    if as_json:
        print_json([{name: value and round(value, 4) for name, value in asdict(scores).items()}])
        return
    rows = {
        "pairs": scores.pairs,
        "corrected (tp)": scores.corrected,
        "broken (fp)": scores.broken,
        "missed (fn)": scores.missed,
        "accuracy": f"{scores.accuracy:.2f}%",
        "correction rate": rate_text(scores),
    }
    print_lines(f"{name:18}{value}" for name, value in rows.items())
