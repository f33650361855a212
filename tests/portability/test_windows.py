"""The branches for Windows, with stand-ins for what its system answers."""

import ctypes
import errno
import struct
import sys
from types import SimpleNamespace

import pytest

from fstgrammar import cli
from fstgrammar.ngram.counting.budget import machine_memory


def test_memory_is_read_from_the_system_s_structure(monkeypatch):
    def fill(status):
        layout = "<2I7Q"  # dwLength, dwMemoryLoad, ullTotalPhys and six more sizes.
        if struct.unpack_from(layout, status)[0] != struct.calcsize(layout):
            return 0
        struct.pack_into(layout, status, 0, 64, 35, 12 << 30, *range(6))
        return 1

    libraries = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(ctypes, "windll", libraries, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert machine_memory() == 12 << 30


@pytest.mark.parametrize(
    ("platform", "filename", "status"), [("win32", None, 0), ("win32", "a?", 1), ("linux", None, 1)]
)
def test_a_closed_pipe_is_an_invalid_argument(platform, filename, status, fstc, monkeypatch):
    def fail(_):
        monkeypatch.setattr(sys, "platform", platform)
        raise OSError(errno.EINVAL, "Invalid argument", filename)

    monkeypatch.setattr(cli, "_run", fail)
    monkeypatch.setattr("os.dup2", lambda *_: None)
    assert fstc("apply").status == status
