"""From inflection tables to an analyzer: read, extract, merge, fit and compile."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.metadata import with_metadata
from fstgrammar.paradigms.inflecting.examples import is_scattered, rows_of
from fstgrammar.paradigms.inflecting.inflector import train_inflector
from fstgrammar.paradigms.models.compilation import compile_analyzer
from fstgrammar.paradigms.models.model import FORMAT_VERSION, KIND, Model, ModelName, Settings
from fstgrammar.paradigms.models.tuning import grid_search
from fstgrammar.paradigms.paradigm import Paradigm, extract, merge_identical
from fstgrammar.paradigms.tables.reading import Source, Sources, read_material, read_tables
from fstgrammar.paradigms.tables.table import Table

if TYPE_CHECKING:
    import pynini

Material = StrPath | Iterable[Source | Paradigm]
"""Files of tables or of paradigms, tables, rows of lemma, form and tags, or paradigms."""


def train(
    sources: Material,
    *,
    model: ModelName = "default",
    dev: Sources | None = None,
    order: int | None = None,
    delta: float | None = None,
    prior_weight: float | None = None,
    **options: Any,
) -> pynini.Fst:
    """Return a machine from a word to `lemma TAB tags`, which also carries its paradigms.

    Args:
        dev: tables on which the paper's model chooses those of `order`, `delta` and
            `prior_weight` that are not given. The other models have nothing to choose.
        options: those of `read_tables`, for `sources` and `dev`.

    Raises:
        InputError: a source is malformed, or a setting is out of range.
    """
    from fstgrammar.fst.bridge import handed_over

    numbers = {"order": order, "delta": delta, "prior_weight": prior_weight}
    tables = [] if dev is None else read_tables(dev, **options)
    return handed_over(compile_model(fit(sources, model, tables, numbers, options)))


def fit(
    sources: Material,
    model: ModelName,
    dev: list[Table],
    numbers: dict[str, Any],
    options: dict[str, Any],
) -> Model:
    """Do as `train`, short of compiling. A number that is None is not given."""
    fixed = {name: value for name, value in numbers.items() if value is not None}
    settings = Settings(model, **fixed)
    if fixed and model != "paper":
        raise InputError(f"{next(iter(fixed))} is a setting of the model `paper`, not of `{model}`")
    paradigms = learn_paradigms(sources, **options)
    if dev and model == "paper":
        settings = grid_search(paradigms, dev, fixed)
    inflector = train_inflector(rows_of(paradigms)) if is_scattered(paradigms) else None
    return Model(paradigms, settings, inflector)


def learn_paradigms(
    sources: Material, *, wide: bool | None = None, **options: Any
) -> list[Paradigm]:
    """Return the paradigms of what `train` takes, those with most words first."""
    given, tables = read_material(sources, wide=wide, **options)
    if not (paradigms := merge_identical([*given, *map(extract, tables)])):
        raise InputError("there are no tables to learn from")
    return paradigms


def compile_model(model: Model) -> Machine:
    """Return the machine of a model, with the model inside it."""
    graph = compile_analyzer(model.paradigms, model.layers, model.lists_attested)
    return with_metadata(Machine(graph), KIND, FORMAT_VERSION, model.fields())
