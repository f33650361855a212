"""The public names with their arguments, and the commands with their flags.

For a release: python -m tests.released.interface > tests/released/VERSION/interface.json
"""

import inspect
import json
import pkgutil
from contextlib import suppress
from importlib import import_module

import click

import fstgrammar
from fstgrammar.cli import command_group


def commands(group=None, prefix="fstc"):
    for name, command in (group or command_group()).commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


def arguments(function):
    """Those that can be given by position are listed with it."""
    with suppress(TypeError, ValueError):
        given = enumerate(inspect.signature(function).parameters.values())
        return [p.name if p.kind >= p.KEYWORD_ONLY else f"{n} {p.name}" for n, p in given]
    return []


def interface():
    found = {
        name: [
            flag
            for p in command.params
            if isinstance(p, click.Option)
            for flag in p.opts + p.secondary_opts
        ]
        for name, command in commands()
    }
    walked = pkgutil.walk_packages(fstgrammar.__path__, "fstgrammar.")
    for package in ["fstgrammar", *(m.name for m in walked if "._" not in m.name)]:
        for name in getattr(module := import_module(package), "__all__", ()):
            found[f"{package}:{name}"] = arguments(thing := getattr(module, name))
            for key in vars(thing) if inspect.isclass(thing) else ():
                if not key.startswith("_") or key == "__call__":
                    found[f"{package}:{name}.{key}"] = arguments(getattr(thing, key))
    return dict(sorted(found.items()))


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(parts)}" for name, parts in interface().items())
    print("{", ",\n".join(lines), "}", sep="\n")
