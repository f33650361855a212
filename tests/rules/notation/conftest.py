from pathlib import Path

import pytest

from fstgrammar.rules import compile_files


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def build(keep_going=False, export=None, write_files=False, **files):
        """Write files, named as in `g_xfst`, and compile the first."""
        names = [name.replace("_", ".") for name in files]
        for name, content in zip(names, files.values(), strict=True):
            Path(name).write_text(content)
        options = {"keep_going": keep_going, "export": export, "write_files": write_files}
        return compile_files(names[0], **options)

    return build
