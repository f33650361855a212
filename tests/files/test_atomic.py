import errno
import os

import pytest

from fstgrammar import OutputError
from fstgrammar.files.atomic import write_file, write_files


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left"), OutputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failure_on_the_second_file_leaves_both_as_they_were(
    tmp_path, monkeypatch, failure, seen
):
    paths = [tmp_path / "a", tmp_path / "b"]
    write_files(dict.fromkeys(paths, b"old"))
    outcomes = [None, failure]

    def sync(_):
        if outcome := outcomes.pop(0):
            raise outcome

    monkeypatch.setattr(os, "fsync", sync)
    with pytest.raises(seen):
        write_files(dict.fromkeys(paths, b"new"))
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {
        "a": b"old",
        "b": b"old",
    }


def test_links_and_permissions_are_kept(tmp_path):
    write_file(tmp_path / "new/model", b"old")
    (tmp_path / "new/model").chmod(0o640)
    (tmp_path / "link").symlink_to("new/model")
    write_file(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "new/model").read_bytes() == b"new"
    assert (tmp_path / "new/model").stat().st_mode & 0o777 == 0o640


def test_a_path_through_a_file_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="file/model: cannot be written"):
        write_file(tmp_path / "file/model", b"")
