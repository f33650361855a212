"""Reads the paradigm tests of GiellaLT and Apertium: YAML files of analyses and their forms."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import yaml

from fstgrammar.build.case_lines import Expected, Relation
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_lines
from fstgrammar.testing.cases import Case, Paradigms, Subject

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_SAMPLES = 20
_MOST_DEPTH = 50


class _Form(NamedTuple):
    """One side of an entry. A leading ~ says that the two sides do not belong together."""

    text: str
    is_wrong: bool
    line: int


def has_paradigms(path: Path, encoding: str | None) -> bool:
    """Return whether a YAML file looks like such a test, and not like another tool's settings."""
    try:
        text = "\n".join(read_lines(path, encoding))
    except FstGrammarError:
        return False
    return all(re.search(key, text, re.MULTILINE) for key in (r"^Tests *:", r"^ +(Gen|Morph) *:"))


def read_paradigms(path: StrPath, encoding: str | None, strict: bool) -> list[Case]:
    """Return a case for each analysis, and one for each form.

    An analysis must give exactly its forms. A form may have more analyses, unless `strict`.

    Raises:
        InputError: the file is not YAML, or not of this shape.
    """
    reader = _Reader(display_name(path))
    top = reader.mapping(reader.document(path, encoding), "Config and Tests")
    if "Tests" not in top:
        found = f"; this file has {', '.join([*top][:5])}" * bool(top)
        raise InputError(f"a paradigm test has the key Tests{found}", path=reader.path)
    groups = [
        [*reader.entries(node)] for _, node in reader.mapping(top["Tests"][1], "groups").values()
    ]
    right = [(a.text, b.text) for group in groups for a, forms in group for b in forms]
    samples = tuple(right[:: len(right) // _SAMPLES + 1])
    generator, analyzer = (
        Subject(name, inverse=inverse, line=line, paradigms=Paradigms(samples))
        for inverse, (name, line) in zip((False, True), reader.models(top), strict=True)
    )
    if not analyzer.name:
        analyzer = replace(analyzer, name=generator.name)
    elif not generator.name:
        generator = replace(generator, name=analyzer.name)
    direction = Path(reader.path).suffixes[-2:-1]
    cases: list[Case] = []
    if direction != [".ana"]:
        cases += (c for g in groups for entry in g for c in reader.cases(generator, *entry, True))
    for group in groups if direction != [".gen"] else ():
        analyses: dict[tuple[str, bool], list[_Form]] = defaultdict(list)
        for analysis, forms in group:
            for form in forms:
                analyses[form[:2]].append(analysis._replace(line=form.line))
        for (text, is_wrong), some in analyses.items():
            cases += reader.cases(analyzer, _Form(text, is_wrong, some[0].line), some, strict)
    return cases


class _Reader:
    def __init__(self, path: str) -> None:
        self.path = path

    def error(self, message: str, mark: yaml.Mark | None) -> InputError:
        line, column = (mark.line + 1, mark.column + 1) if mark else (None, None)
        return InputError(message, path=self.path, line=line, column=column)

    def document(self, path: StrPath, encoding: str | None) -> yaml.Node | None:
        # YAML refuses a tab even where it means nothing: at a line's end, or before a comment.
        lines = (
            re.sub(r"\t(?=\s*#)", " ", line.rstrip(" \t")) for line in read_lines(path, encoding)
        )
        text = "\n".join(lines)
        try:
            depth = 0
            for event in yaml.parse(text, _LOADER):
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
                if depth > _MOST_DEPTH:
                    raise InputError("its lists and maps nest too deeply", path=self.path)
            # The nodes keep every value as text, so that `no` and `1.0` stay words.
            return yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            raise self.error(f"this is not YAML: {error.problem}", error.problem_mark) from None
        except yaml.YAMLError as error:
            raise self.error(f"this is not YAML: {str(error).splitlines()[0]}", None) from None

    def mapping(self, node: yaml.Node | None, of: str) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        if node is None or (isinstance(node, yaml.ScalarNode) and not node.value):
            return {}
        if not isinstance(node, yaml.MappingNode):
            raise self.error(f"expected {of}, each as `key: value`", node.start_mark)
        items: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        for key, value in node.value:
            text = self.text(key)
            if text in items and _content(items[text][1]) != _content(value):
                message = f"{text!r} is on line {items[text][0].start_mark.line + 1} too"
                place = f"{self.path}:{key.start_mark.line + 1}"
                warnings.warn(f"{place}: {message}; only the last counts", FstGrammarWarning, 2)
            items[text] = key, value
        return items

    def text(self, node: yaml.Node) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise self.error("expected a word; one with : or [ needs quotes", node.start_mark)
        return str(node.value)

    def form(self, node: yaml.Node) -> _Form:
        text = self.text(node)
        return _Form(text.lstrip("~"), text.startswith("~"), node.start_mark.line + 1)

    def entries(self, group: yaml.Node) -> Iterator[tuple[_Form, list[_Form]]]:
        for key, value in self.mapping(group, "analyses with their forms").values():
            nodes = value.value if isinstance(value, yaml.SequenceNode) else [value]
            yield self.form(key), [form for form in map(self.form, nodes) if form.text]

    def models(self, top: dict[str, tuple[yaml.Node, yaml.Node]]) -> list[tuple[str, int | None]]:
        """Return the files of the generator and the analyzer, with their lines. App is not run."""
        tools = self.mapping(top["Config"][1], "tools") if "Config" in top else {}
        tool = tools.get("hfst") or next(iter(tools.values()), None)
        given = self.mapping(tool[1], "Gen and Morph") if tool else {}
        nodes = [given[key][1] if key in given else None for key in ("Gen", "Morph")]
        return [(self.text(x), x.start_mark.line + 1) if x else ("", None) for x in nodes]

    def cases(
        self, subject: Subject, given: _Form, results: list[_Form], exactly: bool
    ) -> Iterator[Case]:
        right, wrong = (
            tuple({Expected(x.text): 0 for x in results if (x.is_wrong == given.is_wrong) == holds})
            for holds in (True, False)
        )
        if exactly or right:
            relation: Relation = "exactly" if exactly else "includes"
            yield Case(self.path, given.line, subject, given.text, relation, right)
        if wrong and not exactly:
            yield Case(self.path, given.line, subject, given.text, "excludes", wrong)


def _content(node: yaml.Node) -> object:
    items = node.value if isinstance(node, yaml.SequenceNode) else [node]
    return [item.value if isinstance(item, yaml.ScalarNode) else id(item) for item in items]
