"""`fstc cfg`: training, scoring, converting and sampling context-free grammars."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from fstgrammar.cli.common import (
    COUNT,
    FILE,
    OrderedGroup,
    cost_number,
    encoding_option,
    json_option,
    output_option,
    print_json,
    print_lines,
    quiet_option,
    report,
)
from fstgrammar.cli.lines import every_thread_option, seed_option
from fstgrammar.cli.parsing.cfg_compile import compile_command
from fstgrammar.cli.parsing.cfg_parse import max_length_option, parse
from fstgrammar.errors import count_of

if TYPE_CHECKING:
    from fstgrammar.forest import Iteration
    from fstgrammar.parsing import Tree

_NATURAL = click.IntRange(min=0)
_EM_OPTIONS = ("grammar", "dev", "iterations", "restarts")

_keep_option = click.option(
    "--keep-tags", is_flag=True, help="Keep traces, and function tags such as the SBJ of NP-SBJ."
)


@click.group(
    cls=OrderedGroup,
    commands=[parse, compile_command],
    short_help="Parse with context-free grammars.",
)
def cfg() -> None:
    """Train and apply context-free grammars, which are written in NLTK's notation."""


@cfg.command(short_help="Learn a grammar from trees, from text, or from both.")
@click.option("--trees", type=FILE, multiple=True, help="A treebank in brackets; may be repeated.")
@click.option("--text", type=FILE, help="Sentences, one a line, to train on by EM.")
@click.option("--grammar", type=FILE, help="The rules that EM begins from.")
@output_option
@click.option("--parent", is_flag=True, help="Note its parent's label on each node.")
@click.option("--markov", type=_NATURAL, help="Choose each child from only so many before it.")
@click.option("--unknown-words", is_flag=True, help="Learn to tag new words by their shape.")
@click.option("--latent", type=COUNT, metavar="K", help="Learn up to K states for each label.")
@click.option(
    "--binarize",
    type=click.Choice(["left", "right", "mixed"]),
    help="From which end latent states take a node's children.  [default: left]",
)
@_keep_option
@click.option("--iterations", type=_NATURAL, help="Of EM.  [default: 20; 30 in each latent round]")
@click.option("--restarts", type=_NATURAL, help="Further runs of EM, from random probabilities.")
@click.option("--dev", type=FILE, help="Held-out sentences; EM stops when they get less likely.")
@click.option("--tree-weight", type=float, default=1.0, help="What a tree counts for beside text.")
@seed_option
@max_length_option
@every_thread_option
@encoding_option
@quiet_option
def train(
    trees: tuple[str, ...],
    text: str | None,
    output: str,
    keep_tags: bool,
    encoding: str | None,
    quiet: bool,
    **options: Any,
) -> None:
    """Learn a grammar's probabilities.

    \b
    --trees FILE                relative frequencies
    --text FILE --grammar G     inside-outside EM
    --trees FILE --text FILE    EM, with the trees' counts added in each step
    --trees FILE --latent K     latent states, by splitting, EM and merging

    For a treebank such as Penn's, --parent --markov 1 --unknown-words is a good choice.
    """
    from fstgrammar import parsing
    from fstgrammar.files.atomic import check_not_source
    from fstgrammar.files.text import read_lines

    shape = {name: options.pop(name) for name in ("parent", "markov", "unknown_words")}
    given = {name: value for name, value in options.items() if value is not None}
    if is_latent := "latent" in given or "binarize" in given:
        if text or shape.pop("parent") or not trees:
            raise click.UsageError(
                "--latent and --binarize take --trees, and no --text or --parent."
            )
    elif not (trees or (text and "grammar" in given)):
        raise click.UsageError("Give --trees, or --text with --grammar.")
    for name in (name for name in _EM_OPTIONS if name in given and not text):
        if not (is_latent and name == "iterations"):
            raise click.UsageError(f"--{name} is for EM, which needs --text.")
    for name in (n for n, value in shape.items() if value is not None and value is not False):
        if not trees:
            raise click.UsageError(f"--{name.replace('_', '-')} needs --trees.")
    source, dev = given.pop("grammar", None), given.pop("dev", None)
    check_not_source(output, [path for path in (*trees, text, source, dev) if path])
    treebank = _read_trees(trees, keep_tags, encoding)

    def sentences(path: str) -> list[str]:
        return [line for line in read_lines(path, encoding) if line.strip()]

    if is_latent:
        from fstgrammar.parsing.tree_automata import train_latent

        names = ("markov", "unknown_words", "iterations", "seed", "threads")
        grammar = train_latent(
            treebank,
            given.get("latent", 1),
            given.get("binarize", "left"),
            report=(lambda _: None) if quiet else _show_round,
            **{name: value for name in names if (value := (shape | given).get(name)) is not None},
        )
    elif text:
        grammar = parsing.train_on_text(
            parsing.read_grammar(source, encoding) if source else None,
            sentences(text),
            tree_counts=parsing.count_rules(treebank, **shape) if trees else None,
            held_out=sentences(dev) if dev else None,
            report=(lambda _: None) if quiet else _show_iteration,
            **given,
        )
    else:
        grammar = parsing.train_on_trees(treebank, **shape)
    parsing.write_grammar(grammar, output)
    if not quiet:
        report(f"wrote {output}: {count_of(len(grammar.rules), 'rule')}")


def _show_round(iteration: Iteration) -> None:
    if iteration.number % 5 == 0:
        report(
            f"round {iteration.run + 1}, iteration {iteration.number}: cost {iteration.cost:.10g}"
        )


def _show_iteration(iteration: Iteration) -> None:
    run, number, cost, _, held_out = iteration
    ending = "" if held_out is None else f", held out {held_out:.10g}"
    report(f"{f'restart {run}, ' * bool(run)}iteration {number}: cost {cost:.10g}{ending}")


@cfg.command("eval", short_help="Score a grammar's parses against a treebank.")
@click.argument("grammar", type=FILE)
@click.argument("trees", type=FILE)
@click.option(
    "--max-length", type=COUNT, default=40, show_default=True, help="Leave out longer sentences."
)
@_keep_option
@every_thread_option
@encoding_option
@json_option
def evaluate(
    grammar: str, trees: str, keep_tags: bool, encoding: str | None, as_json: bool, **options: Any
) -> None:
    """Print the labelled bracket precision, recall and F1 of GRAMMAR on TREES, in percent."""
    from fstgrammar import parsing

    gold = _read_trees((trees,), keep_tags, encoding)
    scores = parsing.evaluate(parsing.read_grammar(grammar, encoding), gold, **options)
    record = {name: round(value, 2) for name, value in scores._asdict().items()}
    if as_json:
        print_json([record])
    else:
        print_lines(f"{name}\t{value}" for name, value in record.items())


@cfg.command(short_help="Convert a grammar to Chomsky normal form.")
@click.argument("grammar", type=FILE)
@output_option
@click.option(
    "--semiring",
    type=click.Choice(["log", "tropical"]),
    default="log",
    help="Keep each sentence's total probability (log), or that of its best parse.",
)
@encoding_option
def cnf(grammar: str, output: str, semiring: Any, encoding: str | None) -> None:
    """Write GRAMMAR with only rules of two nonterminals or of one word."""
    from fstgrammar import parsing
    from fstgrammar.files.atomic import check_not_source

    check_not_source(output, [grammar])
    form = parsing.chomsky_normal_form(parsing.read_grammar(grammar, encoding), semiring)
    parsing.write_grammar(form.grammar, output)


@cfg.command(short_help="Print random sentences of a grammar.")
@click.argument("grammar", type=FILE)
@click.option("-n", "--count", type=COUNT, default=10, show_default=True, help="How many.")
@seed_option
@click.option("--trees", is_flag=True, help="Print their trees.")
@click.option(
    "--max-rules", type=COUNT, default=1000, show_default=True, help="Draw larger trees again."
)
@encoding_option
@json_option
def sample(grammar: str, trees: bool, encoding: str | None, as_json: bool, **options: Any) -> None:
    """Print sentences of GRAMMAR, drawn by their probabilities."""
    from fstgrammar import parsing

    drawn = parsing.sample(parsing.read_grammar(grammar, encoding), **options)
    records = [
        {"sentence": " ".join(tree.words()), "tree": str(tree), "cost": cost_number(cost)}
        for tree, cost in drawn
    ]
    if as_json:
        print_json(records)
    else:
        print_lines(str(record["tree" if trees else "sentence"]) for record in records)


def _read_trees(paths: tuple[str, ...], keep_tags: bool, encoding: str | None) -> list[Tree]:
    from fstgrammar.parsing import cleaned, read_trees

    trees = [tree for path in paths for tree in read_trees(path, encoding)]
    return trees if keep_tags else list(map(cleaned, trees))
