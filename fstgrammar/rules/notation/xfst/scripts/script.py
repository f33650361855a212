"""Runs the statements of an XFST script. That checks them all, and compiles nothing yet."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from fstgrammar.errors import FstGrammarError
from fstgrammar.fst.symbolic import relations, substitution
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.core.values import Value
from fstgrammar.rules.notation.lexc import read_lexc
from fstgrammar.rules.notation.xfst.evaluation import Environment
from fstgrammar.rules.notation.xfst.parser import parse
from fstgrammar.rules.notation.xfst.scripts.commands import command_at, meant_command
from fstgrammar.rules.notation.xfst.scripts.stack import Stack
from fstgrammar.rules.notation.xfst.syntax import Function
from fstgrammar.rules.notation.xfst.tokens import NAME, end_of_statement, skip_blanks, unescape

_HEAD = re.compile(rf"\s*({NAME})(?:\(([^()]*)\))?")
_ODD_NAME = re.compile(r"\s*([^\s;(\[]+)")
_ASSIGNMENT = re.compile(r"([^\s=#!;]+)[ \t]*=(?!>)")
_REST = re.compile(r'(?:"[^"\n]*"|%.|[ \t](?![#!])|[^\s])*')
_END_OF_WORDS = re.compile(r"^[ \t]*(?:END;?|<ctrl-d>)[ \t]*$|\Z", re.MULTILINE)
_READ = {"read att": "att", "read prolog": "pl", "read text": "txt", "read spaced-text": "stxt"}
_READ |= {"load stack": "bin", "load defined": "bin"}
_WRITE = {"write att": "att", "write prolog": "pl", "write spaced-text": "stxt"}
_WRITE |= {"save stack": "bin", "save defined": "bin"}
_WRITE |= dict.fromkeys(("write text", "print upper-words", "print lower-words"), "txt")


def run_script(source: Source, environment: Environment, *, needs_result: bool) -> Value | None:
    """Run a script, and return the top of its stack if it `needs_result`.

    Raises:
        GrammarError: statements are wrong, or would run a program; it lists them all.
    """
    environment.is_foma = ".foma" in Path(source.path.lower()).suffixes
    script = _Script(environment)
    script.run(source)
    environment.check()
    if environment.settings.write_files:
        environment.files.write(source)
    if not needs_result:
        return None
    values = script.stack.values
    top = values[-1] if values else script.last_saved
    if top is None:
        last = next(reversed(environment.definitions), None)
        advice = f"end with `regex {last or '...'};`" + f", or use --export {last}" * bool(last)
        end = len(source.text.rstrip())
        raise Place(source, end, end).error(f"the stack is empty; {advice}")
    if unused := [script.pushes.get(x, x.place) for x in values[:-1] if x not in script.shown]:
        more = f", like {len(unused) - 1:,} more" * (len(unused) > 1)
        unused[-1].warn(f"this stays unused on the stack{more}; only the top machine is built")
    return top


class _Script:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.stack = Stack(environment)
        self.pushes: dict[Value, Place] = {}
        self.shown: set[Value] = set()
        self.noted: set[str] = set()
        self.last_saved: Value | None = None
        self.has_quit = False

    def run(self, source: Source) -> None:
        text, position = source.text, 0
        while not self.has_quit and (start := skip_blanks(text, position)) < len(text):
            command, end = command_at(text, start)
            place = Place(source, start, end)
            position = text.find("\n", end) % (len(text) + 1)
            with self.environment.faults.noting():
                if command is None and (named := _ASSIGNMENT.match(text, start)):
                    position = self.assign(Place(source, *named.span(1)), named.end())
                elif command == "define":
                    position = self.define(place)
                elif command == "regex":
                    value, position = self.environment.expression(source, end, ";")
                    self.push(value, place)
                elif command is None:
                    # What an unknown word begins may be an expression of many lines.
                    if (meant_command(place.text) or "regex") in ("define", "regex"):
                        position = end_of_statement(text, start, ";")
                    raise _unknown(place)
                else:
                    line = _REST.match(text, end, position)
                    rest = (line[0] if line else "").strip(" \t;")
                    if command == "apply" and rest in ("", "up", "down", "med", "net"):
                        position = next(_END_OF_WORDS.finditer(text, position)).end()
                    self.obey(command, rest, place)

    def push(self, value: Value, place: Place) -> None:
        self.stack.values.append(value)
        self.pushes[value] = place

    def define(self, keyword: Place) -> int:
        source, text, faults = keyword.source, keyword.source.text, self.environment.faults
        head = _HEAD.match(text, keyword.end)
        if head and head[2] is not None:
            return self.define_function(head, source)
        if not head or text[head.end() : head.end() + 1] in tuple("_-."):
            if not (odd := _ODD_NAME.match(text, keyword.end)):
                raise keyword.error("a name must follow define")
            at = head.end() if head else odd.start(1)
            message = "a name cannot have this character"
            faults.slip(Place(source, at, at + 1), message, "Write % before it where it is used")
            head = odd
        place, position = Place(source, *head.span(1)), head.end()
        following = skip_blanks(text, position)
        if text.startswith(";", following):
            position = following + 1
        elif following < len(text) and not self.begins_statement(text, position, following):
            return self.assign(place, position)
        # The name is defined even if the stack is empty, so that its uses are no further errors.
        value = Value.of(relations.EPSILON, place)
        with faults.noting():
            value = self.stack.pop(place)
        self.name(value, place)
        return position

    def begins_statement(self, text: str, line_end: int, position: int) -> bool:
        command, end = command_at(text, position)
        is_plausible = bool(self.stack.values) or end - position > 3
        is_statement = command is not None or _ASSIGNMENT.match(text, position) is not None
        is_name = text[position:end] in self.environment.definitions
        return "\n" in text[line_end:position] and is_statement and is_plausible and not is_name

    def assign(self, name: Place, position: int) -> int:
        value, position = self.environment.expression(name.source, position, ";", name.text)
        self.name(value, name)
        return position

    def name(self, value: Value, place: Place) -> None:
        name = unescape(place.source.text[place.start : place.end])
        self.environment.definitions.pop(name, None)  # The newest comes last.
        self.environment.definitions[name] = value.named(name, place)

    def define_function(self, head: re.Match[str], source: Source) -> int:
        parameters = [parameter.strip() for parameter in head[2].split(",")]
        if not all(re.fullmatch(NAME, parameter) for parameter in parameters):
            error = Place(source, *head.span(2)).error("expected names of parameters, and commas")
            self.environment.faults.add(error)
        forms = self.environment.functions.setdefault(head[1], {})
        body, position = parse(source, head.end(), ";", self.environment)
        forms[len(parameters)] = Function(parameters, body)
        return position

    def obey(self, command: str, rest: str, place: Place) -> None:
        environment, words = self.environment, rest.split()
        name = rest.lstrip("<> \t").strip('"')
        if command == "source":
            with environment.files.including(name, place) as source:
                self.run(source)
        elif command == "read lexc" or command in _READ:
            self.read(command, name, place)
        elif command in _WRITE:
            prints = _WRITE[command] == "txt" and place.text not in ("write text", "wt")
            self.write(command, "" if prints and not rest.startswith(">") else name, place)
        elif command in ("print", "apply"):
            self.note(place)
        elif command == "push":
            self.push(environment.defined(name, place), place)
        elif command == "undefine":
            for word in words or [""]:
                if environment.functions.pop(word, None) is None:
                    environment.defined(word, place)
                environment.definitions.pop(word, None)
        elif command in ("list", "unlist"):
            if not words:
                raise place.error(f"a name must follow {command}")
            label, *members = map(self.stack.label, words)
            environment.lists[label] = frozenset(members)
        elif command == "set":
            self.set(words, place)
        elif command == "assert-stack":
            if rest != str(len(self.stack.values)):
                raise place.error(f"the stack has {len(self.stack.values)} machine(s), not {rest}")
        elif command == "system":
            raise place.error(f"`{place.text}` would run a program, which a grammar may not do")
        elif command == "quit":
            self.has_quit = True
        elif command != "minimize":
            self.stack.obey(command, rest, place)

    def note(self, place: Place, advice: str = "") -> None:
        """Pass over a command that shows the top machine, with a warning the first time."""
        self.shown.update(self.stack.values[-1:] if place.text != "echo" else ())
        if (word := place.text.split()[0]) not in self.noted:
            place.warn(f"`{word}` only prints or saves, and is passed over{advice}")
        self.noted.add(word)

    def set(self, words: list[str], place: Place) -> None:
        if len(words) != 2:
            raise place.error("a variable and its value must follow set")
        is_on = words[1].upper() in ("ON", "1")
        if words[0] == "flag-is-epsilon":
            self.environment.flag_is_epsilon = is_on
        elif words[0] == "retokenize":
            self.stack.retokenize = is_on
        else:
            place.warn(f"{words[0]} has no effect here, and is passed over")

    def read(self, command: str, name: str, place: Place) -> None:
        environment = self.environment
        machines = [("", Value.of(relations.EPSILON, place))]  # In case the file is at fault.
        with environment.faults.noting():
            if command == "read lexc":
                machines = [("", read_lexc([environment.files.source(name, place)], environment))]
            else:
                machines = [*environment.files.machines(_READ[command], name, place)]
        for key, value in machines:
            if command == "load defined":
                environment.definitions[key] = value.named(key, place)
            else:
                self.push(value, place)

    def write(self, command: str, name: str, place: Place) -> None:
        environment = self.environment
        if command == "save defined":
            machines = [*environment.definitions.items()]
        else:
            machines = [("", value) for value in self.stack.values[-(command != "save stack") :]]
        if _WRITE[command] == "txt":
            side = relations.lower if "lower" in command else relations.upper
            spell = partial(substitution.in_letters, symbols=environment.symbols)
            machines = [("", Value(place, lambda a: spell(side(a)), [x])) for _, x in machines]
        if name and machines:
            environment.files.save(_WRITE[command], name, machines, place)
            if command in ("save stack", "write att", "write prolog"):
                self.last_saved = machines[-1][1]
        if name and environment.settings.write_files:
            self.shown.update(self.stack.values)
        else:
            self.note(place, f"; --write-files writes {name}" * bool(name))


def _unknown(place: Place) -> FstGrammarError:
    advice = f" Did you mean {meant!r}?" if (meant := meant_command(place.text)) else ""
    line = place.source.text[place.start : place.end + 500]
    if not advice and re.match(r"[^\n]*(->|\.o\.|\|)", line):
        advice = " An expression must follow `regex` or `define NAME`."
    return place.error(f"{place.text!r} is not a command that can be compiled.{advice}")
