"""Runs a Python grammar script, and collects the machines that it exports."""

from __future__ import annotations

import contextlib
import sys
import traceback
import types
from collections.abc import Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import pynini

from fstgrammar.build.scripts.exporters import by_key, pynini_exports
from fstgrammar.build.scripts.modules import without_bytecode
from fstgrammar.errors import FstGrammarError, GrammarError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.text import read_utf8
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.machine import Machine

# The name of the script that is being built, and what it has exported so far.
_build: ContextVar[tuple[str, dict[str, Machine]] | None] = ContextVar("build", default=None)


class ScriptRun(NamedTuple):
    """What a script leaves: its variables, and its exports in order. There may be none."""

    namespace: dict[str, object]
    exports: dict[str, Machine]


def export(machine: FstLike | None = None, /, **named: FstLike) -> None:
    """Mark what `fstc build` should write: `export(fst)`, or `export(tag=fst, speak=other)`.

    A machine without a name takes that of the script. Outside a build, and while a module that the
    script imports is loading, this does nothing; so one grammar can build on another.
    """
    build = _build.get()
    if build is None or _is_importing():
        return
    stem, exported = build
    for name, value in [*([] if machine is None else [(stem, machine)]), *named.items()]:
        if name in exported:
            raise GrammarError(f"{name!r} is exported twice; name each, as in export(name=fst)")
        exported[name] = to_machine(value)


def execute_script(path: StrPath, encoding: str | None = None) -> ScriptRun:
    """Run a script as Python would. What it prints goes to standard error.

    Raises:
        FstGrammarError: the script failed; the error has the file and line.
    """
    script = Path(path)
    source = read_utf8(path, encoding).decode()
    exported: dict[str, Machine] = {}
    token = _build.set((script.stem, exported))
    try:
        with (
            pynini_exports() as archives,
            without_bytecode(),
            _as_main(script) as namespace,
            contextlib.redirect_stdout(sys.stderr),
        ):
            try:
                exec(compile(source, script, "exec", dont_inherit=True), namespace)
            except SystemExit as stop:
                if stop.code:
                    raise GrammarError(f"the script stopped: {stop.code}", path=path) from None
        # A script that calls our `export` has chosen; any archive of its own is a by-product.
        exported = exported or {key: to_machine(fst) for key, fst in by_key(archives).items()}
    except Exception as error:
        raise _located(error, script) from None
    finally:
        _build.reset(token)
    return ScriptRun(namespace, exported)


def run_script(
    path: StrPath, names: Sequence[str] = (), encoding: str | None = None
) -> dict[str, Machine]:
    """Run a script as Python would, and return its exports in order.

    `names` chooses among the exports and the script's variables. A script that exports nothing
    yields the only machine among its variables.

    Raises:
        FstGrammarError: the script failed; the error has the file and line.
    """
    namespace, exported = execute_script(path, encoding)
    variables = {name: v for name, v in namespace.items() if isinstance(v, pynini.Fst | Machine)}
    if not names and not exported and len(variables) == 1:
        names = list(variables)
    known = [*exported, *variables]
    if not all(name in known for name in names) or not (names or exported):
        wanted = next((f"has no machine {n!r}" for n in names if n not in known), "exports nothing")
        raise GrammarError(
            f"the script {wanted}; call fstgrammar.export(fst) in it"
            + f", or choose with --export among {', '.join(dict.fromkeys(known))}" * bool(known),
            path=path,
        )
    return {name: exported.get(name) or to_machine(variables[name]) for name in names or exported}


@contextlib.contextmanager
def _as_main(script: Path) -> Iterator[dict[str, object]]:
    """Give a script the module, arguments and import path that `python script.py` would."""
    module = types.ModuleType("__main__")
    module.__file__ = str(script)
    folder = script.resolve().parent
    saved = sys.modules["__main__"], sys.argv, sys.path, set(sys.modules)
    sys.modules["__main__"], sys.argv, sys.path = module, [str(script)], [str(folder), *sys.path]
    try:
        yield vars(module)
    finally:
        sys.modules["__main__"], sys.argv, sys.path, earlier = saved
        # The next build must see edits to the modules beside the script.
        for name in set(sys.modules) - earlier:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            top = name.partition(".")[0]
            is_local = file == folder / f"{name}.py" or file.is_relative_to(folder / top)
            if is_local and top != "fstgrammar":
                del sys.modules[name]


def _is_importing() -> bool:
    """Return whether the nearest module-level code on the stack belongs to another module."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    nearest = next((frame for frame in frames if frame.f_code.co_name == "<module>"), None)
    return nearest is not None and nearest.f_globals.get("__name__") != "__main__"


def _located(error: Exception, script: Path) -> FstGrammarError:
    """Return a script's exception as our error, at the last line of the user's own code."""
    if isinstance(error, SyntaxError):
        path = error.filename or script
        return GrammarError(error.msg, path=path, line=error.lineno, column=error.offset)
    if not isinstance(error, FstGrammarError):
        message = " ".join(traceback.format_exception_only(error)[-1].split())
        located: FstGrammarError = GrammarError(message)
    elif error.path is None:
        located = error
    else:
        return error
    located.path = str(script)
    installed = (sys.prefix, sys.base_prefix, str(Path(__file__).parents[2]))
    for frame in traceback.extract_tb(error.__traceback__):
        is_users = Path(frame.filename).is_file() and not frame.filename.startswith(installed)
        if is_users or frame.filename == str(script):
            located.path, located.line = frame.filename, frame.lineno
    return located
