"""The manual's Python and commands run, and print what it says. Its links lead somewhere."""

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
PAGES = {page.name: page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
# Lines that install or test the project, need a cluster, or are for a shell's start-up file.
ELSEWHERE = re.compile(r"^(make|pip|dask|eval) |--scheduler")
COPIES = {
    "text.txt": "corpus.txt.gz sentences.txt held-out.txt part1.gz a.txt b.txt",
    "pairs.tsv": "held-out.tsv",
    "en-es.tsv": "gold.tsv",
    "treebank.conllu": "tagged.conllu gold.conllu",
}


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.S | re.M)
    found = {name: "".join(pattern.findall(page.read_text())) for name, page in PAGES.items()}
    return {name: code for name, code in found.items() if code}


PYTHON, SHELL = blocks("python"), blocks("sh")


@pytest.mark.parametrize("page", PYTHON)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "assert " in PYTHON[page]
    exec(PYTHON[page], {})


@pytest.fixture
def _samples(tmp_path):
    shutil.copytree(ROOT / "tests/samples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "paradigms").symlink_to(ROOT / "paradigms")
    (tmp_path / "devoice.py").write_text(PYTHON["README.md"])
    for source, names in COPIES.items():
        content = (tmp_path / source).read_bytes()
        for name in names.split():
            (tmp_path / name).write_bytes(gzip.compress(content) if ".gz" in name else content)


def run(words, fstc):
    """Run a command of fstc, with its redirections and wildcards."""
    files = {}
    while len(words) > 2 and words[-2] in ("<", ">"):
        *words, sign, name = words
        files[sign] = Path(name)
    words = [name for w in words for name in (map(str, Path().glob(w)) if "*" in w else [w])]
    done = fstc("", *words[1:], stdin=files["<"].read_bytes() if "<" in files else b"")
    assert done.status == 0, (words, done.err)
    if ">" in files:
        files[">"].write_text(done.out)
    return done.out


@pytest.mark.usefixtures("_samples")
@pytest.mark.parametrize("page", SHELL)
def test_commands(page, fstc, tmp_path, monkeypatch):
    """A comment that begins with `->` is a part of the output above it, up to white space."""
    lines = SHELL[page].replace("\\\n", " ").replace(" && ", "\n").splitlines()
    with ExitStack() as stack:
        for line in (line for line in lines if not ELSEWHERE.search(line)):
            match words := shlex.split(line, comments=True):
                case ["cd", folder]:
                    monkeypatch.chdir(folder)
                case ["fstc", "serve", *models]:
                    server = stack.enter_context(served(tmp_path, *models))
                case ["curl", *arguments]:
                    own = [a.replace("http://127.0.0.1:8000", server.url) for a in arguments]
                    assert any(a.startswith(server.url) for a in own)
                    output = subprocess.check_output(
                        ["curl", "-fsS", "--noproxy", "*", *own], text=True
                    )
                case [program, *_]:
                    assert program == "fstc"
                    output = run(words, fstc)
            if "# ->" in line:
                assert " ".join(line.split("# ->")[1].split()) in " ".join(output.split())


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    prose = re.sub(r"^```.*?^```|`[^`\n]*`", "", PAGES[page].read_text(), flags=re.S | re.M)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = PAGES[page].parent / (path or page)
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
