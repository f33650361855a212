"""MkDocs hooks that add the README as the home page, its contents, and the two references."""

import html
import inspect
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from fstgrammar.cli import command_group

DOCS = Path(__file__).parents[1]
README = DOCS.parent / "README.md"
# A search lists the pages that explain before those that only describe.
RANKED_LOW = "---\nsearch: {boost: 0.3}\n---\n"
PACKAGE_ROW = re.compile(r"^\| `(fstgrammar[\w.]*)`", re.M)


def on_config(config: MkDocsConfig) -> None:
    """Take the navigation from the README's contents."""
    below = {
        "command.md": [{name: f"commands/{name}.md"} for name in command_group().commands],
        "python.md": [{name: f"python/{name}.md"} for name in _packages()],
    }
    config.nav = [{"Home": "index.md"}]
    for group in README.read_text().partition("\n## Manual\n")[2].split("\n### ")[1:]:
        rows = re.findall(r"^\| \[(.*?)\]\(docs/(.*?)\)", group, re.M)
        pages = [
            {title: [{"Overview": page}, *below[page]] if page in below else page}
            for title, page in rows
        ]
        config.nav.append({group.partition("\n")[0]: pages})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the pages that have no file in docs/."""
    pages = {"index.md": README.read_text().replace("](docs/", "](")}
    fstc = click.Context(group := command_group(), info_name="fstc", **group.context_settings)
    for name, command in group.commands.items():
        pages[f"commands/{name}.md"] = RANKED_LOW + "\n".join(_command_lines(command, fstc))
    for name in _packages():
        pages[f"python/{name}.md"] = f"{RANKED_LOW}# {name}\n\n::: {name}\n"
    for path, content in pages.items():
        files.append(File.generated(config, path, content=content))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Adapt what is written to be read in the repository."""
    folder = posixpath.dirname(page.file.src_uri)

    def within_site(link: re.Match[str]) -> str:
        text, target = link.groups()
        if "../README.md" in target:
            return f"[{text}]({target.replace('../README.md', 'index.md')})"
        return text if posixpath.normpath(f"{folder or '.'}/{target}")[:2] == ".." else link[0]

    markdown = re.sub(r"\[([^\[\]]*)\]\((\.\./[^)]*)\)", within_site, markdown)
    if page.file.src_uri == "python.md":
        markdown = PACKAGE_ROW.sub(r"| [`\1`](python/\1.md)", markdown)
    if page.file.src_uri == "command.md":
        names = "|".join(command_group().commands)
        markdown = re.sub(f"`({names})`", r"[`\1`](commands/\1.md)", markdown)
    return re.sub(r"^\|.*", _with_plain_bars, markdown, flags=re.M)


def _with_plain_bars(row: re.Match[str]) -> str:
    # Within code in a table, this Markdown would show the backslash before a bar.
    return re.sub(r"(`+).*?\1", lambda code: code[0].replace(r"\|", "|"), row[0])


def _packages() -> list[str]:
    return PACKAGE_ROW.findall((DOCS / "python.md").read_text())


def _command_lines(command: click.Command, parent: click.Context) -> Iterator[str]:
    context = click.Context(command, parent, command.name)
    path = context.command_path
    yield f"{'#' * path.count(' ')} {path}\n"
    yield f"```text\n{path} {' '.join(command.collect_usage_pieces(context))}\n```\n"
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        is_laid_out = paragraph.startswith("\b")
        yield f"```text{paragraph[1:]}\n```\n" if is_laid_out else f"{_escaped(paragraph)}\n"
    options = [p.get_help_record(context) for p in command.params if isinstance(p, click.Option)]
    if any(options):
        yield "| flag | meaning |\n| --- | --- |"
        yield from (f"| `{flag}` | {_escaped(text)} |" for flag, text in filter(None, options))
        yield ""
    if isinstance(command, click.Group):
        for subcommand in command.commands.values():
            yield from _command_lines(subcommand, context)


def _escaped(text: str) -> str:
    """Return help as Markdown, in which only its backticks have a meaning."""
    parts = text.split("`")
    parts[::2] = (re.sub(r"[\\*_|\[#]", r"\\\g<0>", html.escape(p, False)) for p in parts[::2])
    return "`".join(parts)
