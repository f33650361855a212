"""The manual's examples run, and print what it says. Its links lead somewhere.

docs/architecture.md says how each kind of block is run.
"""

import gzip
import re
import shlex
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.servers import served

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix().removeprefix("docs/"): page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}
BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.S | re.M)
# Lines that install or test the project, need a cluster, or are for a shell's start-up file.
ELSEWHERE = re.compile(r"^(make|pip|python3|conda|source|sudo|dask|eval) |--scheduler")
COPIES = {
    "text.txt": "corpus.txt.gz sentences.txt held-out.txt part1.gz a.txt b.txt",
    "pairs.tsv": "held-out.tsv",
    "en-es.tsv": "gold.tsv",
    "treebank.conllu": "tagged.conllu gold.conllu",
}


def examples(page):
    blocks = BLOCK.findall(PAGES[page].read_text())
    return [block for block in blocks if block[0] in ("python", "sh", "console") or block[1]]


def copy_samples(folder):
    shutil.copytree(ROOT / "tests/samples", folder, dirs_exist_ok=True)
    (folder / "paradigms").symlink_to(ROOT / "paradigms")
    for source, names in COPIES.items():
        content = (folder / source).read_bytes()
        for name in names.split():
            (folder / name).write_bytes(gzip.compress(content) if ".gz" in name else content)


def edit(path, diff):
    old, new = (
        "".join(line[1:] for line in diff.splitlines(True) if line[0] != other) for other in "+-"
    )
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


def shows(expected, output):
    """White space and the digits after two decimals do not count, and `…` stands for any text."""
    expected, output = (re.sub(r"\s+|(?<=\d\.\d\d)\d+", "", text) for text in (expected, output))
    return re.fullmatch(".*".join(map(re.escape, expected.split("…"))), output)


class Terminal(ExitStack):
    """Runs a reader's commands, and in the end stops the servers that they started."""

    def __init__(self, fstc, folder, monkeypatch):
        super().__init__()
        self.fstc, self.folder, self.monkeypatch = fstc, folder, monkeypatch

    def run(self, line):
        """Return the status, the output and the messages."""
        match shlex.split(line, comments=True):
            case ["cd", folder]:
                self.monkeypatch.chdir(folder)
            case ["fstc", "serve", *models]:
                self.url = self.enter_context(served(self.folder, *models)).url
            case ["curl", *arguments]:
                own = [a.replace("http://127.0.0.1:8000", self.url) for a in arguments]
                assert any(a.startswith(self.url) for a in own)
                # Under --watch, the models appear only after the first build.
                patience = ["--retry", "30", "--retry-delay", "1"]
                command = ["curl", "-fsS", "--noproxy", "*", *patience, *own]
                return 0, subprocess.check_output(command, text=True), ""
            case [program, *words]:
                assert program == "fstc"
                return self.run_fstc(words)
        return 0, "", ""

    def run_fstc(self, words):
        files = {}
        while len(words) > 2 and words[-2] in ("<", ">"):
            *words, sign, name = words
            files[sign] = Path(name)
        words = [name for w in words for name in (map(str, Path().glob(w)) if "*" in w else [w])]
        done = self.fstc("", *words, stdin=files["<"].read_bytes() if "<" in files else b"")
        if ">" in files:
            files[">"].write_text(done.out)
        return done

    def script(self, code):
        output = ""
        for line in code.replace("\\\n", " ").replace(" && ", "\n").splitlines():
            if not ELSEWHERE.search(line) and not line.startswith("#"):
                status, output, messages = self.run(line)
                assert status == 0, (line, messages)
            if "# ->" in line:
                assert " ".join(line.split("# ->")[1].split()) in " ".join(output.split())

    def session(self, code):
        for step in re.split(r"^\$ ", code.replace("\\\n", " "), flags=re.M)[1:]:
            line, _, expected = step.partition("\n")
            status, out, err = self.run(line)
            assert expected or status == 0, (line, err)
            assert any(shows(expected, text) for text in (out, err + out, out + err)), err + out


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_examples(page, fstc, tmp_path, monkeypatch):
    if not page.startswith("walkthroughs/"):
        copy_samples(tmp_path)
    names = {}
    with Terminal(fstc, tmp_path, monkeypatch) as terminal:
        for language, title, code in examples(page):
            if language == "diff":
                edit(Path(title), code)
            elif title:
                Path(title).write_text(code)
            elif language == "python":
                exec(code, names)
            elif language == "console":
                terminal.session(code)
            else:
                terminal.script(code)


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", PAGES[page].read_text(), flags=re.S | re.M)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = PAGES[page].parent / path if path else PAGES[page]
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_contents_list_every_page():
    contents = PAGES["README.md"].read_text().partition("\n## Manual\n")[2]
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", contents, re.M)
    assert sorted(listed) == sorted(PAGES.keys() - {"README.md"})
