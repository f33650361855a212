"""`fstc trace`."""

import click

COMMANDS: list[click.Command] = []
