"""The protocol of `ispell -a`, by which editors talk to a spelling checker."""

from __future__ import annotations

import re
from pathlib import Path

from fstgrammar._version import __version__
from fstgrammar.errors import InputError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath
from fstgrammar.files.text import read_utf8
from fstgrammar.spelling.applying.proofreader import SUGGESTIONS, Proofreader

_TEX_COMMAND = re.compile(r"\\(?:begin|end|label|ref|cite)\{[^}]*\}|\\[A-Za-z]+")


class PipeSession:
    """Answers the lines that an editor sends. `personal` is the file that `#` saves words to."""

    banner = f"@(#) International Ispell Version 3.2.06 (but really fstgrammar {__version__})"
    """The line to send first."""

    def __init__(
        self,
        proofreader: Proofreader,
        personal: StrPath | None = None,
        nbest: int = SUGGESTIONS,
    ) -> None:
        self._proofreader, self._personal, self._nbest = proofreader, personal, nbest
        self._unsaved: list[str] = []
        self._is_terse = self._is_verbose = self._is_tex = False

    def answer(self, line: str) -> list[str]:
        """Return a line for each word of a line of text and then an empty one; for a command, none.

        Raises:
            InputError: `#` has words to save, and no file to save them to.
            OutputError: the system refused to write that file.
        """
        command, word = line[:1], line[1:].strip()
        if command in ("*", "&", "@"):
            words = (word.lower() if command == "&" else word).split()
            self._proofreader.accept(words)
            self._unsaved += words * (command != "@")
        elif command == "#":
            self._save()
        elif command in ("!", "%"):
            self._is_terse, self._is_verbose = command == "!", self._is_verbose and command == "!"
        elif command == "`":
            self._is_verbose = True
        elif command in ("+", "-"):
            self._is_tex = command == "+" and word in ("", "tex")
        elif command != "~":  # That one names a formatter's way of writing accents.
            return self._check(" " + line[1:] if command == "^" else line)
        return []

    def _check(self, line: str) -> list[str]:
        if self._is_tex:
            line = _TEX_COMMAND.sub(lambda match: " " * len(match[0]), line)
        found = self._proofreader.check(line, self._nbest)
        unknown = {one.column - 1: one.suggestions for one in found}
        answers = []
        for offset, word in self._proofreader.words(line):
            if offset not in unknown:
                answers += [f"* {word}" if self._is_verbose else "*"] * (not self._is_terse)
            elif some := unknown[offset]:
                answers.append(f"& {word} {len(some)} {offset}: {', '.join(some)}")
            else:
                answers.append(f"# {word} {offset}")
        return [*answers, ""]

    def _save(self) -> None:
        if not self._unsaved:
            return
        if self._personal is None:
            raise InputError("there is no file to save words to; give one with --accept")
        kept = read_utf8(self._personal) if Path(self._personal).exists() else b""
        known = set(kept.decode().split())
        added = "".join(f"{word}\n" for word in dict.fromkeys(self._unsaved) if word not in known)
        write_file(self._personal, kept + added.encode())
        self._unsaved.clear()
