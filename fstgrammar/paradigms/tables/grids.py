"""Lays out a word's forms as a grammar does.

There is a section for each mood and a grid for each tense, with persons or cases down the side and
numbers across. Everything comes in the order of the forms, which is their author's, unless
they have been shuffled, as in many of UniMorph's files.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from fstgrammar.paradigms.tables.cell_order import cell_ranks
from fstgrammar.paradigms.tables.terms import PART_OF_SPEECH, Term, terms_of

_COMPARED = 20
_MOST_DISAGREEMENT = 0.15


class Grid(NamedTuple):
    """`cells[row][column]` has the forms at a place. A plain list has one nameless column."""

    section: str
    title: str
    rows: list[str]
    columns: list[str]
    cells: list[list[list[str]]]


_Label = tuple[Term, ...]


class _Place(NamedTuple):
    section: _Label
    title: _Label
    row: _Label
    column: _Label
    is_listed: bool = False
    """Whether it has neither person, case nor number, and so is a row of a plain list."""

    @property
    def grid(self) -> tuple[_Label, _Label, bool]:
        return self.section, self.title, self.is_listed


def grids(forms: Sequence[tuple[str, str]]) -> list[Grid]:
    """Return the grids of some forms with their tags. What all forms share is left out."""
    terms = {tags: terms_of(tags) for _, tags in forms}
    shared = set.intersection(*map(set, terms.values())) if len(terms) > 1 else set()
    parts = {term for some in terms.values() for term in some if term.feature == PART_OF_SPEECH}
    hidden = shared | (parts if len(parts) == 1 else set())
    own = {tags: tuple(t for t in some if t not in hidden) for tags, some in terms.items()}
    places = _by_position(own) or _by_meaning(own)
    if is_shuffled := _is_shuffled(places.values()):
        forms = sorted(forms, key=lambda form: [*map(_usual, places[form[1]][:4])])
    sections: dict[_Label, dict[object, dict[_Place, list[str]]]] = {}
    for form, tags in forms:
        place = places[tags]
        cells = sections.setdefault(place.section, {}).setdefault(place.grid, {})
        cells.setdefault(place, []).append(form)
    found = ([_grid(cells, is_shuffled) for cells in some.values()] for some in sections.values())
    return [grid for some in found for grid in _plain_first(some)]


def _plain_first(section: list[Grid]) -> list[Grid]:
    """The forms without a possessor, for example, come before those with one."""
    first = next((n for n, grid in enumerate(section) if grid.title), len(section))
    later = sorted(section[first:], key=lambda grid: bool(grid.title) or not any(grid.columns))
    return section[:first] + later


def _by_meaning(cells: Mapping[str, _Label]) -> dict[str, _Place]:
    """A grid of one cell becomes a row of its section's list."""
    places = {tags: _place(terms) for tags, terms in cells.items()}
    sizes = Counter(place.grid for place in set(places.values()))
    for tags, place in places.items():
        if sizes[place.grid] == 1:
            row = tuple(term for term in cells[tags] if term not in place.section)
            places[tags] = _Place(place.section, (), row, (), is_listed=True)
    return places


def _place(terms: _Label) -> _Place:
    rest = list(terms)

    def take(*features: str) -> _Label:
        """Of a verb that agrees with two arguments, the second names the grid."""
        firsts = (next((t for t in rest if t.feature == feature), None) for feature in features)
        taken = tuple(filter(None, firsts))
        for term in taken:
            rest.remove(term)
        return taken

    section, column = take("Mood"), take("Number")
    if row := take("Case"):
        column, row = column + take("Gender"), row + take("Animacy")
    elif row := take("Person"):
        row += take("Gender", "Clusivity", "Polite")
    elif column:
        row = take("Gender")
    if row:
        return _Place(section, tuple(rest), row, column)
    return _Place(section, (), tuple(rest), column, is_listed=not column)


def _by_position(cells: Mapping[str, _Label]) -> dict[str, _Place]:
    """Where each cell has two tags of unknown meaning, that with fewer values goes across."""
    if any(len(terms) != 2 or terms[0].feature or terms[1].feature for terms in cells.values()):
        return {}
    first, second = (len({terms[side] for terms in cells.values()}) for side in (0, 1))
    if 2 * len(cells) <= first * second:
        return {}
    across = int(second <= first)
    return {t: _Place((), (), (two[1 - across],), (two[across],)) for t, two in cells.items()}


def _lines(places: Iterable[_Place]) -> tuple[list[list[_Label]], list[list[_Label]]]:
    """Return the rows of each column, and the columns of each row."""
    down: dict[object, list[_Label]] = defaultdict(list)
    across: dict[object, list[_Label]] = defaultdict(list)
    for place in dict.fromkeys(places):
        down[place.grid, place.column].append(place.row)
        across[place.grid, place.row].append(place.column)
    return [*down.values()], [*across.values()]


def _is_shuffled(places: Iterable[_Place]) -> bool:
    """An author has the rows in one order in nearly all columns, and likewise the columns."""
    down, across = _lines(places)
    pairs = Counter(p for line in (*down, *across) for p in combinations(line[:_COMPARED], 2))
    against = sum(min(count, pairs[second, first]) for (first, second), count in pairs.items())
    return against > _MOST_DISAGREEMENT * pairs.total()


def _usual(label: _Label) -> list[tuple[int, str]]:
    return [(term.rank, term.name) for term in label]


def _grid(cells: Mapping[_Place, list[str]], is_shuffled: bool) -> Grid:
    def ordered(lines: list[list[_Label]]) -> list[_Label]:
        labels = {_name(label): label for line in lines for label in line}
        found = [labels[name] for name in cell_ranks(map(_name, line) for line in lines)]
        return sorted(found, key=_usual) if is_shuffled else sorted(found, key=bool)

    (rows, columns), (section, title, *_) = map(ordered, _lines(cells)), next(iter(cells))
    named: dict[tuple[str, str], list[str]] = defaultdict(list)
    for place, some in cells.items():
        named[_name(place.row), _name(place.column)] += some
    down, across = [*map(_name, rows)], [*map(_name, columns)]
    forms = [[named[row, column] for column in across] for row in down]
    return Grid(_name(section), _name(title), down, across, forms)


def _name(label: _Label) -> str:
    return " ".join(term.name for term in label)
