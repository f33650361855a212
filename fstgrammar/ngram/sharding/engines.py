"""Runs the tasks of a stage: on threads of this process, or on Dask."""

from __future__ import annotations

import re
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from fstgrammar._version import __version__
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError, explaining_imports
from fstgrammar.ngram.sharding.store import VERSION, LostFileError
from fstgrammar.threads import in_order, thread_count

CONNECT_SECONDS, WORKER_SECONDS = 10, 60
RETURN_SECONDS = 15
"""How long a cluster may be without workers. Dask starts one that died anew within seconds."""

_OURS = f"fstgrammar {__version__} (work files {VERSION})"
_ADDRESS = re.compile(
    r"((tcp|tls|wss?|ucxx?)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})|inproc://.+"
)


class ClusterError(FstGrammarError):
    """The scheduler or its workers cannot be reached, do not match, or were lost."""


class Engine(NamedTuple):
    """`run` calls a function with each of some numbers, and yields once for each call that ends.

    Its last argument is how many threads of this process it may use.
    """

    run: Callable[[Callable[[int], None], Sequence[int], int], Iterator[object]]
    threads: int
    """The most tasks that share one process."""
    slots: int
    """The most tasks that run at once."""
    is_local: bool


def open_engine(scheduler: str | None, threads: int) -> AbstractContextManager[Engine]:
    """Return the engine of a Dask scheduler's address, or of this machine for None."""
    if scheduler is not None:
        return _dask(scheduler)
    count = thread_count(threads)
    return nullcontext(Engine(in_order, count, count, is_local=True))


@contextmanager
def _dask(address: str) -> Iterator[Engine]:
    with _client(address) as client:
        cluster = _Cluster(client, address)
        with cluster.errors():
            cluster.check("the scheduler", lambda ask: {address: client.run_on_scheduler(ask)})
            if not (threads := cluster.workers(WORKER_SECONDS)):
                raise ClusterError(f"{address} has no workers; start `dask worker {address}`")
        yield Engine(cluster.run, max(threads), sum(threads), is_local=False)


def _client(address: str) -> Any:
    malformed = InputError(f"{address!r} is no scheduler's address, such as tcp://HOST:8786")
    # A client that fails on its address hangs when it is collected.
    if not (found := _ADDRESS.fullmatch(str(address))) or int(found["port"] or 0) > 65535:
        raise malformed
    with explaining_imports():
        import distributed
    try:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except OSError:
        raise ClusterError(f"no scheduler answers at {address}; start `dask scheduler`") from None
    except (ValueError, TypeError, KeyError):
        raise malformed from None
    # Dask's own warning is a table, with a row for each package.
    if names := [n for w in said for n in re.findall(r"(?m)^\| ([a-z]\S*)", str(w.message))]:
        message = f"the cluster at {address} has other versions of {', '.join(names)}"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    return client


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._known = client, address, set[str]()

    def run(self, work: Callable[[int], None], tasks: Sequence[int], _: int) -> Iterator[object]:
        futures, ended = list[Any](), SimpleQueue[Any]()
        try:
            with self.errors():
                futures += self._client.map(partial(_as_version, _OURS, work), tasks, pure=False)
            for future in futures:
                future.add_done_callback(ended.put)
            for _future in futures:
                with self.errors():
                    self._wait(ended)
                yield None
        finally:
            with suppress(Exception):
                self._client.cancel([future for future in futures if not future.done()])

    def workers(self, seconds: float) -> list[int]:
        """Return the threads of each worker, once there is one. New ones are checked."""
        deadline = time.monotonic() + seconds
        while not (threads := self._client.nthreads()) and time.monotonic() < deadline:
            time.sleep(0.2)
        if new := sorted(set(threads) - self._known):
            self.check("the worker", partial(self._client.run, workers=new, on_error="return"))
            self._known.update(new)
        return list(threads.values())

    def check(self, who: str, call: Callable[[Callable[[], str]], dict[str, Any]]) -> None:
        """Raise `ClusterError` unless some processes have this version of the package."""

        def installed() -> str:
            """An inner function travels whole, and so runs where the package is missing."""
            try:
                from fstgrammar._version import __version__ as release
                from fstgrammar.ngram.sharding.store import VERSION as FILES
            except ImportError as error:
                return f"no fstgrammar that can be imported ({error})"
            return f"fstgrammar {release} (work files {FILES})"

        for address, found in call(installed).items():
            # A worker that has just died is no reason to stop.
            if found != _OURS and not isinstance(found, OSError):
                raise _mismatch(f"{who} at {address}", str(found), _OURS)

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn whatever Dask or a task raises into one line."""
        import distributed

        try:
            yield
        except (FstGrammarError, LostFileError):
            raise
        except (distributed.KilledWorker, MemoryError):
            raise ClusterError("workers keep dying on one task; give a lower --memory") from None
        except Exception as error:
            is_lost = isinstance(error, OSError | CancelledError)
            if is_lost or self._client.status != "running":
                message = f"the scheduler at {self._address} was lost; run again to go on"
            else:
                cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
                message = f"the cluster failed ({cause}); each of its machines needs {_OURS}"
            raise ClusterError(message) from None

    def _wait(self, ended: SimpleQueue[Any]) -> None:
        while True:
            with suppress(Empty):
                ended.get(timeout=1).result()
                return
            if not self.workers(RETURN_SECONDS):
                raise ClusterError(
                    f"no worker is left at {self._address}; start `dask worker {self._address}`, "
                    "and run again to go on"
                )


def _as_version(version: str, work: Callable[[int], None], number: int) -> None:
    """A worker that joins late may get a task before it is checked."""
    if version != _OURS:
        raise _mismatch("a worker", _OURS, version)
    work(number)


def _mismatch(who: str, found: str, wanted: str) -> ClusterError:
    return ClusterError(f"{who} has {' '.join(found.split())}; install {wanted} there, as here")
