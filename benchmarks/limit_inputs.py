"""What a case of limits.py is, and makers of its input."""

import io
import random
import re
import shlex
import shutil
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from fstgrammar import FstGrammarError
from fstgrammar.cli import main

TESTS = Path(__file__).parents[1] / "tests"
DEEP = 100_000
WORD = "1\ta\ta\tNOUN\t_\t_\t0\troot\t_\t_\n"


class Case(NamedTuple):
    command: str | Callable[[], object]
    """A line for `fstc`, or a call."""
    says: str
    files: dict[str, Callable[[], str | bytes | int]]
    """A number stands for a sparse file of that size."""
    status: int = 1
    budget: tuple[str, int] | None = None

    def lowered(self, constant, value):
        """The same under a smaller budget, where it takes long to spend the whole."""
        return self._replace(budget=(f"fstgrammar.{constant}", value))

    def write_files(self, folder):
        for source in ("samples", "released/0.2", "released/0.1"):
            shutil.copytree(TESTS / source, folder, dirs_exist_ok=True)
        for name, make in self.files.items():
            with (folder / name).open("wb") as file:
                if isinstance(content := make(), int):
                    file.truncate(content)
                else:
                    file.write(content.encode() if isinstance(content, str) else content)

    def run(self):
        """Run in the current folder, and exit as `fstc` does."""
        if self.budget:
            module, _, name = self.budget[0].rpartition(".")
            setattr(import_module(module), name, self.budget[1])
        if isinstance(self.command, str):
            main(shlex.split(self.command))
        try:
            self.command()
        except FstGrammarError as error:
            print(error, file=sys.stderr)
            sys.exit(1)

    def ended_well(self, status, errors):
        """Whether it said what it should, and no line is long. An excerpt may follow an error."""
        is_brief = all(len(line) < 500 for line in errors.splitlines())
        is_typed = "Traceback" not in errors and "out of memory" not in errors
        return status == self.status and is_brief and is_typed and re.search(self.says, errors)


def refused(command, says, **files):
    """Files are named as in `g_xfst`."""
    return Case(command, says, {name.replace("_", "."): make for name, make in files.items()})


def handled(command, says="", **files):
    """A case that goes on, with a warning or none."""
    return refused(command, says, **files)._replace(status=0)


def xfst(says, make):
    return refused("build g.xfst -o out.fst", says, g_xfst=make)


def twolc(says, rule, letters="a b"):
    text = f'Alphabet {letters} x x:y ;\nRules\n"rule"\n{{}} ;\n'
    return refused("build g.twol -o out.hfst", says, g_twol=lambda: text.format(rule()))


def thrax(says, make, **files):
    return refused("build g.grm -o out.far", says, g_grm=make, **files)


def lines(pattern, count, first=0):
    """Lines that may use their number, as {0}, and the next, as {1}."""
    return "".join(pattern.format(n, n + 1) + "\n" for n in range(first, first + count))


def machine(att):
    """An OpenFst file of AT&T text."""
    from fstgrammar.fst.formats.att import read_att
    from fstgrammar.fst.formats.binary import to_bytes

    Path("machine.att").write_text(att)
    return to_bytes(read_att("machine.att"))


def word(size):
    return machine(lines("{0} {1} a a", size) + f"{size}\n")


def loop(symbols):
    return machine("".join(f"0\t0\t{s}\t{s}\n" for s in symbols) + "0\n")


def remembering(size=40):
    """Words whose last letter but `size` is a, for which determinism takes 2^size states."""
    rest = lines("{0}\t{1}\ta\ta\n{0}\t{1}\tb\tb", size, 1)
    return machine(f"0\t0\ta\ta\n0\t0\tb\tb\n0\t1\ta\ta\n{rest}{size + 1}\n")


def workbook(part, old, new):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.save(plain := io.BytesIO())
    with ZipFile(plain) as given, ZipFile(made := io.BytesIO(), "w", ZIP_DEFLATED, True, 1) as out:
        for name in given.namelist():
            content = given.read(name)
            out.writestr(name, content.replace(old, new, 1) if part in name else content)
    return made.getvalue()


def sheet(says, make, part="sheet1", old=b"</sheetData>"):
    return refused(
        "build b.xlsx -o out.fst", says, b_xlsx=lambda: workbook(part, old, make() + old)
    )


def noise(letters, size, seed=0):
    return "".join(random.Random(seed).choices(letters, k=size))


def chain(size):
    return WORD + lines("{1}\ta\ta\tNOUN\t_\t_\t{0}\tdep\t_\t_", size - 1, 1) + "\n"


WORDS = ("the", "cat", "dog", "sat", "on", "mat", "ran", "to")
HAN = [chr(0x4E00 + n) for n in range(4000)]
