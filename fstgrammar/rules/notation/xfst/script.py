"""XFST scripts: definitions, expressions and commands on a stack of machines."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import reduce
from pathlib import Path

from fstgrammar.errors import FstGrammarError, LimitError, closest
from fstgrammar.fst.formats.att_dialects import read_att_symbols
from fstgrammar.fst.symbolic import flags
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.lifting import from_symbols, word_list
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, Source, limited
from fstgrammar.rules.notation.lexc import compile_lexc
from fstgrammar.rules.notation.xfst.evaluation import Environment, Value
from fstgrammar.rules.notation.xfst.parser import parse
from fstgrammar.rules.notation.xfst.tokens import NAME, skip_blanks, unescape

MAX_SOURCED = 1000

_COMMAND = re.compile(r"read[ \t]+[a-z-]+|[a-z][a-z-]*|\S+")
_HEAD = re.compile(rf"\s*({NAME})(?:\(([^()]*)\))?")
_READ_WORDS = ("apply up", "apply down", "apply med", "up", "down")
_END_OF_WORDS = re.compile(r"^END;?$", re.MULTILINE)
_SYNONYMS = {"def": "define", "re": "regex", "read regex": "regex", "exit": "quit", "bye": "quit"}
_ONLY_SHOW = {
    *("print", "echo", "save", "write", "export", "view", "show", "help", "apropos", "test"),
    *("apply", "up", "down", "med", "words", "pairs", "net", "sigma", "size", "ss"),
    *("upper-words", "lower-words", "random-words", "random-upper", "random-lower", "random-pairs"),
}
_KEEP_THE_RELATION = {
    "minimize",
    "determinize",
    "sort",
    "prune",
    "name",
    "compact",
    "epsilon-remove",
    "cleanup",
    "lookup-optimize",
}
_ON_TOP: dict[str, Callable[[Relation], Relation]] = {
    "invert": r.invert,
    "reverse": r.reverse,
    "negate": r.complement,
    "upper-side": r.upper,
    "lower-side": r.lower,
    "one-plus": lambda a: r.repeat(a, 1, None),
    "zero-plus": lambda a: r.repeat(a, 0, None),
    "twosided": flags.on_both_sides,
    "tfd": flags.on_both_sides,
}
_ON_ALL: dict[str, Callable[[Relation, Relation], Relation]] = {
    "union": r.union,
    "intersect": r.intersect,
    "concatenate": r.concatenate,
    "minus": r.subtract,
}
_READERS = ("source", "read lexc", "read att", "read text")
_OTHERS = (
    "turn",
    "substitute",
    "clear",
    "pop",
    "push",
    "undefine",
    "compose",
    "eliminate",
    "set",
    "define",
    "regex",
)
_KNOWN = (*_ONLY_SHOW, *_KEEP_THE_RELATION, *_ON_TOP, *_ON_ALL, *_READERS, *_OTHERS)


def run_script(source: Source, environment: Environment, encoding: str | None) -> Value:
    """Run a script, and return the top of its stack.

    Raises:
        GrammarError: a statement is wrong, or would run a program; the error has its place.
    """
    script = _Script(environment, encoding)
    script.run(source)
    if not script.stack:
        last = next(reversed(environment.definitions), "...")
        end = len(source.text.rstrip())
        raise Place(source, end, end).error(f"the stack is empty; end with `regex {last};`")
    return script.stack[-1]


class _Script:
    def __init__(self, environment: Environment, encoding: str | None) -> None:
        self.environment, self.encoding = environment, encoding
        self.stack: list[Value] = []
        self.running: list[Path] = []
        self.noted: set[str] = set()
        self.sourced = 0

    def run(self, source: Source) -> bool:
        """Run the statements of a file. False if one says to quit."""
        self.running.append(Path(source.path).resolve())
        text, position, goes_on = source.text, 0, True
        while goes_on and (match := _COMMAND.match(text, skip_blanks(text, position))):
            place = Place(source, *match.span())
            command = _SYNONYMS.get(place.text, place.text)
            if command == "define":
                position = self.define(place)
            elif command == "regex":
                node, position = parse(source, place.end, ";", self.environment.functions)
                self.stack.append(self.environment.evaluate(node))
            else:
                position = text.find("\n", place.end) % (len(text) + 1)
                rest = re.sub(r"\s[#!].*", "", text[place.end : position]).strip(" \t;")
                if f"{command} {rest}".strip() in _READ_WORDS:
                    end = _END_OF_WORDS.search(text, position)
                    position = end.end() if end else position
                with limited(place):
                    goes_on = command != "quit" and self.obey(command, rest, place)
        self.running.pop()
        return goes_on

    def define(self, keyword: Place) -> int:
        source, environment = keyword.source, self.environment
        if not (head := _HEAD.match(source.text, keyword.end)):
            raise keyword.error("a name must follow define")
        name, place, position = head[1], Place(source, *head.span(1)), head.end()
        if head[2] is not None:
            parameters = [parameter.strip() for parameter in head[2].split(",")]
            if not all(re.fullmatch(NAME, parameter) for parameter in parameters):
                raise Place(source, *head.span(2)).error("expected names of parameters, and commas")
            body, position = parse(source, position, ";", {name, *environment.functions})
            environment.definitions.pop(name, None)
            environment.functions[name] = parameters, body
            return position
        following = skip_blanks(source.text, position)
        next_word = _COMMAND.match(source.text, following)
        on_later_line = "\n" in source.text[position:following]
        if not next_word or (on_later_line and _SYNONYMS.get(next_word[0], next_word[0]) in _KNOWN):
            value = self.pop(place)
        elif source.text[following] == ";":
            value, position = self.pop(place), following + 1
        elif source.text[position] in "_-.":
            raise Place(source, position, position + 1).error("a name cannot have this character")
        else:
            node, position = parse(source, position, ";", environment.functions)
            value = environment.evaluate(node, name)
        environment.functions.pop(name, None)
        environment.definitions[name] = value.named(name, place)
        return position

    def pop(self, place: Place) -> Value:
        if not self.stack:
            raise place.error("this needs a machine on the stack, but the stack is empty")
        return self.stack.pop()

    def obey(self, command: str, rest: str, place: Place) -> bool:
        environment, words = self.environment, rest.split()
        if command in _READERS:
            return self.read(command, rest.lstrip("< \t").strip('"'), place)
        if command in _ONLY_SHOW:
            if command not in self.noted:
                place.warn(f"`{command}` only prints or saves, and is passed over")
            self.noted.add(command)
        elif command in _ON_TOP:
            top = self.pop(place)
            self.stack.append(Value.of(_ON_TOP[command](top.relation), place, [top]))
        elif command in _ON_ALL or command == "compose":
            values = [self.pop(place), *reversed(self.stack)]
            if command == "compose":
                self.stack = [environment.compose(values)]
            else:
                whole = reduce(_ON_ALL[command], (value.relation for value in values))
                self.stack = [Value.of(whole, place, values)]
        elif command == "eliminate":
            top, features = self.pop(place), words[1:] or None
            relation = flags.eliminate(top.relation, environment.symbols, features)
            self.stack.append(Value.of(relation, place, [top]))
        elif command == "clear":
            self.stack.clear()
        elif command == "turn":
            self.stack.reverse()
        elif command == "substitute":
            top = self.pop(place)
            self.stack.append(Value.of(self.substitute(top.relation, words, place), place, [top]))
        elif command == "pop":
            self.pop(place)
        elif command in ("push", "undefine"):
            if not words or words[-1] not in environment.definitions:
                raise place.error(f"a defined name must follow {command}")
            if command == "push":
                self.stack.append(environment.definitions[words[-1]])
            else:
                del environment.definitions[words[-1]]
        elif command == "set":
            self.set(words, place)
        elif command not in _KEEP_THE_RELATION:
            raise _unknown(command, place)
        return True

    def substitute(self, relation: Relation, words: list[str], place: Place) -> Relation:
        if len(words) != 4 or words[0::2] != ["symbol", "for"]:
            raise place.error("only `substitute symbol NEW for OLD` can be compiled")
        new, old = (
            0 if word == "0" else self.environment.symbols.label(unescape(word.strip('"')))
            for word in words[1::2]
        )
        return r.substitute(relation, old, new)

    def set(self, words: list[str], place: Place) -> None:
        if len(words) != 2:
            raise place.error("a variable and its value must follow set")
        if words[0] == "flag-is-epsilon":
            self.environment.flag_is_epsilon = words[1].upper() in ("ON", "1")
        else:
            place.warn(f"{words[0]} has no effect here, and is passed over")

    def read(self, command: str, name: str, place: Place) -> bool:
        # foma looks in the working folder, where people usually keep the script too.
        beside = Path(place.source.path).parent / name
        path = Path(name) if Path(name).is_file() and not beside.exists() else beside
        if not path.is_file():
            raise place.error(f"there is no file {str(path)!r}" if name else "a file must follow")
        if command == "read att":
            for machine in read_att_symbols(path, self.encoding):
                self.stack.append(Value.of(from_symbols(machine, self.environment.symbols), place))
            return True
        source = Source.read(path, self.encoding)
        if command == "read text":
            self.stack.append(Value.of(word_list(source.text.split("\n")), place))
            return True
        if command == "read lexc":
            self.stack.append(compile_lexc([source], self.environment))
            return True
        self.sourced += 1
        if path.resolve() in self.running:
            raise place.error(f"{name} is already being read, so this would never end")
        if self.sourced > MAX_SOURCED or len(self.running) > 50:
            raise place.error(f"over {MAX_SOURCED:,} files are sourced, or 50 deep", LimitError)
        return self.run(source)


def _unknown(command: str, place: Place) -> FstGrammarError:
    if command == "system":
        return place.error("`system` would run a program, which a grammar may not do")
    if command == "load":
        return place.error("saved machines cannot be loaded; source their script, or `read att`")
    advice = f" Did you mean {meant!r}?" if (meant := closest(command, _KNOWN, slip=True)) else ""
    if not advice and re.match(
        r"[^\n]*(->|\.o\.|\|)", place.source.text[place.start : place.end + 500]
    ):
        advice = " An expression must follow `regex` or `define NAME`."
    return place.error(f"{command!r} is not a command that can be compiled.{advice}")
