"""`fstc serve`."""

from __future__ import annotations

from typing import Any

import click

from fstgrammar.cli.common import COUNT
from fstgrammar.errors import suggestion


@click.command(short_help="Put models behind an HTTP API and a workbench.")
@click.argument("models", nargs=-1, type=click.Path(readable=False), metavar="[MODEL]...")
@click.option(
    "--watch", is_flag=True, help="Build and test the project on each save, and show the results."
)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    show_default=True,
    help="0 for any free one.",
)
@click.option("--workers", type=COUNT, default=1, help="Processes, each with its own models.")
@click.option(
    "--limit", "limits", multiple=True, metavar="NAME=N", help="Change a limit, as in words=500."
)
@click.option(
    "--reload-seconds",
    type=click.FloatRange(0, 86400),
    default=1.0,
    help="How often to look for rebuilt models; 0 for never.",
)
@click.option(
    "--allow-origin",
    "allow_origins",
    multiple=True,
    metavar="ORIGIN",
    help="Let the pages of a site call the API, as in https://example.org; * for any.",
)
@click.option("--without-token", is_flag=True, help="Listen beyond loopback with no token.")
@click.option("--access-log", is_flag=True, help="Log each request, with the words of its query.")
def serve(models: tuple[str, ...], limits: tuple[str, ...], **options: Any) -> None:
    """Serve each MODEL, a file or a project's folder, under the stem of its file.

    By default it is the project in this folder. If FSTGRAMMAR_TOKEN is set, requests need it as
    their bearer token. The workbench is at / and the page of the API at /docs.
    """
    from dataclasses import asdict

    from fstgrammar import service
    from fstgrammar.build.project import find_project

    if not models and find_project() is None:
        raise click.UsageError(
            "Run --watch in a project; `fstc init` starts one."
            if options["watch"]
            else "Give a MODEL, or run this in a project."
        )
    known = asdict(service.Limits())
    for name, _, value in (limit.replace("-", "_").partition("=") for limit in limits):
        if name not in known or not value.isdecimal():
            advice = "; its value is a whole number" if name in known else suggestion(name, known)
            raise click.UsageError(f"--limit cannot set {name!r}{advice}")
        known[name] = int(value)
    service.serve(models or [find_project() or "."], limits=service.Limits(**known), **options)
