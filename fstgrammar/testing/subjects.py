"""Finds, builds and loads the machines that cases are about."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from fstgrammar import normalization
from fstgrammar.build import BuildError, Outcome, Project, build_project, read_project
from fstgrammar.build.project import FILE_NAME, find_project, unknown_target
from fstgrammar.errors import FstGrammarError, InputError, LimitError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.kinds import MODEL_SUFFIXES
from fstgrammar.normalization import Normalizer
from fstgrammar.runtime import Transducer, load
from fstgrammar.runtime.loading import NotACascadeError
from fstgrammar.testing.cases import Case, Paradigms
from fstgrammar.testing.grammars import Grammars
from fstgrammar.testing.rule_tables import grammar_of


class Subjects:
    """The machines of one run of tests. Each is built and loaded once.

    With `model`, every case is about that file, and `key` holds where a heading gives none.
    """

    def __init__(
        self,
        model: StrPath | None = None,
        key: str | None = None,
        encoding: str | None = None,
        jobs: int | None = None,
        progress: Callable[[Outcome], object] | None = None,
        indir: StrPath | None = None,
    ) -> None:
        self._model, self._key, self._jobs, self._progress = model, key, jobs, progress
        self._encoding, self._grammars = encoding, Grammars(encoding, indir)
        self._projects: dict[Path, Project] = {}
        self._homes: dict[str, Project | None] = {}
        self._outcomes: dict[tuple[Path, str], Outcome] = {}
        self._errors: dict[tuple[Path, str], BuildError] = {}
        self._loaded: dict[tuple[StrPath, str | None, bool], Transducer] = {}
        self._normalizers: dict[str, Normalizer] = {}

    def build(self, cases: Iterable[Case]) -> None:
        """Build the targets of many cases together. `transducer` reports what went wrong."""
        wanted: dict[Path, list[str]] = defaultdict(list)
        for case in {(case.path, case.subject): case for case in cases}.values():
            try:
                place = self._locate(case)
            except FstGrammarError:
                continue
            if isinstance(place, tuple) and place not in self._outcomes:
                wanted[place[0]].append(place[1])
        for folder, names in wanted.items():
            self._build(folder, names)

    def take(self, folder: Path, outcomes: Mapping[str, Outcome]) -> None:
        """Note what a build made of a project's targets, so that they are not built again."""
        if folder not in self._projects:
            self._projects[folder] = read_project(folder, self._encoding)
        for name, outcome in outcomes.items():
            self._outcomes[folder, name] = outcome
            if outcome.status in ("failed", "skipped"):
                needs = self._projects[folder].with_needs([name])
                self._errors[folder, name] = BuildError({need: outcomes[need] for need in needs})

    def target_of(self, case: Case) -> tuple[str | None, bool]:
        """Return the target of a case that has run, if it has one, and whether that is inverted."""
        place, subject = self._locate(case), case.subject
        if not isinstance(place, tuple):
            return None, subject.inverse
        if not subject.paradigms:
            return place[1], subject.inverse
        forward = self._load(self._outcomes[place].output, subject.key, False)
        return place[1], subject.inverse != _analyzes(forward, subject.paradigms)

    def close(self) -> None:
        """Remove the archives of the grammars that no project builds."""
        self._grammars.close()

    def transducer(self, case: Case) -> Transducer:
        """Return the machine of a case.

        Raises:
            BuildError: its target cannot be built.
            FstGrammarError: there is no such machine.
        """
        place, subject = self._locate(case), case.subject
        if isinstance(place, tuple):
            if place not in self._outcomes:
                self._build(place[0], [place[1]])
            if place in self._errors:
                raise self._errors[place].with_traceback(None)
            place = self._outcomes[place].output
        source = place
        if Path(place).suffix == ".grm":
            place = self._grammars.archive(Path(place))
        try:
            if subject.is_rule and subject.key:
                return self._grammars.rule(place, subject.key, case.input)
            oriented = partial(self._load, place, subject.key or self._key)
            if subject.paradigms and _analyzes(oriented(False), subject.paradigms):
                return oriented(not subject.inverse)
            return oriented(subject.inverse)
        except (InputError, LimitError) as error:
            if error.path == os.fspath(place):
                error.path = os.fspath(source)
            if subject.line is None or isinstance(error, NotACascadeError):
                raise
            kind = LimitError if isinstance(error, LimitError) else InputError
            raise kind(str(error), path=case.path, line=subject.line) from None

    def runner(self, case: Case) -> Transducer | Normalizer:
        """Return what `transducer` does, or a whole normalizer if the case is about one."""
        try:
            return self.transducer(case)
        except NotACascadeError as error:
            if case.subject.inverse or error.path is None:
                raise
            if error.path not in self._normalizers:
                self._normalizers[error.path] = normalization.load(error.path)
            return self._normalizers[error.path]

    def _load(self, path: StrPath, key: str | None, inverse: bool) -> Transducer:
        if (path, key, inverse) not in self._loaded:
            transducer = self._load(path, key, False).inverse() if inverse else load(path, key)
            self._loaded[path, key, inverse] = transducer
        return self._loaded[path, key, inverse]

    def _locate(self, case: Case) -> StrPath | tuple[Path, str]:
        """Return a model file, or a project's folder and a target."""
        file, name = Path(case.path), case.subject.name
        if self._model is not None:
            return self._model
        if case.subject.paradigms:
            return self._morphology_of(case)
        if case.subject.is_rule:
            return self._grammar_of(case)
        if name.lower().endswith(MODEL_SUFFIXES):
            return file.parent / name
        if (project := self._project_of(case.path)) is None:
            message = (
                f"there is no {FILE_NAME} beside or above this file; name a model with --model, "
                "or in a heading such as [model.fst]"
            )
            raise InputError(message, path=case.path)
        targets, stem = project.targets, file.name.partition(".")[0]
        name = name or (next(iter(targets)) if len(targets) == 1 else stem * (stem in targets))
        if not name:
            message = f"begin the file with the [target] to test, one of {', '.join(targets)}"
            raise InputError(message, path=case.path)
        if name not in targets:
            raise InputError(unknown_target(name, targets), path=case.path, line=case.subject.line)
        return project.folder, name

    def _grammar_of(self, case: Case) -> StrPath | tuple[Path, str]:
        """Return the grammar of a table's name, or the target that builds all of it."""
        if (grammar := grammar_of(Path(case.path))) is None:
            message = "name the .far or .grm file with --model; no grammar here has this name"
            raise InputError(message, path=case.path)
        if project := self._project_of(case.path):
            for target in project.targets.values():
                is_whole = target.output.endswith(".far") and "export" not in target.settings
                sources = [(project.folder / source).resolve() for source in target.sources]
                if is_whole and sources == [grammar.resolve()]:
                    return project.folder, target.name
        return grammar

    def _morphology_of(self, case: Case) -> StrPath | tuple[Path, str]:
        """Return the target with the file that a paradigm test names, that file, or the last."""
        named = Path(case.path).parent / case.subject.name
        project = self._project_of(case.path)
        targets = [*project.targets.values()] if project else []
        chosen = [t for t in targets if Path(t.output).name == named.name]
        if not chosen and named.is_file():
            return Path(os.path.normpath(named))
        chosen = chosen or [t for t in targets if all(t.name not in x.needs for x in targets)]
        if project is None or len(chosen) != 1:
            cause = (
                f"there is no {case.subject.name}" if case.subject.name else "no Config names one"
            )
            message = f"name the generator or the analyzer with --model; {cause}"
            raise InputError(message, path=case.path, line=case.subject.line)
        return project.folder, chosen[0].name

    def _project_of(self, file: str) -> Project | None:
        if file not in self._homes:
            folder = find_project(Path(file).parent)
            if folder is not None and folder not in self._projects:
                self._projects[folder] = read_project(folder, self._encoding)
            self._homes[file] = None if folder is None else self._projects[folder]
        return self._homes[file]

    def _build(self, folder: Path, names: list[str]) -> None:
        project = self._projects[folder]
        try:
            outcomes = build_project(project, names, jobs=self._jobs, progress=self._progress)
        except BuildError as error:
            outcomes = error.outcomes
        self.take(folder, outcomes)


def _analyzes(transducer: Transducer, paradigms: Paradigms) -> bool:
    """Return whether a machine reads more of some forms than of their analyses."""
    sides = zip(*paradigms.samples, strict=True) if paradigms.samples else ((), ())
    try:
        analyses, forms = (transducer.batch(texts).count(None) for texts in sides)
    except FstGrammarError:
        return False  # Each case will report it.
    return forms < analyses
