"""`fstc diff`, `sample` and `words`."""

import click

COMMANDS: list[click.Command] = []
