"""Runs the tasks of a stage: on threads of this process, or on Dask."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, NamedTuple

from fstgrammar.errors import FstGrammarError, InputError, explaining_imports
from fstgrammar.threads import in_order, thread_count

CONNECT_SECONDS, WORKER_SECONDS = 10, 60

_ADDRESS = re.compile(
    r"((tcp|tls|wss?|ucxx?)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})|inproc://.+"
)


class ClusterError(FstGrammarError):
    """The scheduler or its workers cannot be reached, or were lost."""


class Engine(NamedTuple):
    """`run` calls a function with each of some numbers, and yields once for each call that ends."""

    run: Callable[[Callable[[int], None], Sequence[int]], Iterator[object]]
    threads: int
    """The most tasks that share one process."""
    slots: int
    """The most tasks that run at once."""


def open_engine(scheduler: str | None, threads: int) -> AbstractContextManager[Engine]:
    """Return the engine of a Dask scheduler's address, or of this machine for None."""
    if scheduler is not None:
        return _dask(scheduler)
    count = thread_count(threads)
    return nullcontext(Engine(lambda work, tasks: in_order(work, tasks, count), count, count))


@contextmanager
def _dask(address: str) -> Iterator[Engine]:
    malformed = InputError(f"{address!r} is no scheduler's address, such as tcp://HOST:8786")
    # A client that fails on its address hangs when it is collected.
    if not (found := _ADDRESS.fullmatch(str(address))) or int(found["port"] or 0) > 65535:
        raise malformed
    with explaining_imports():
        import distributed
    try:
        client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except OSError:
        raise ClusterError(f"no scheduler answers at {address}; start `dask scheduler`") from None
    except (ValueError, TypeError, KeyError):
        raise malformed from None

    def run(work: Callable[[int], None], tasks: Sequence[int]) -> Iterator[object]:
        futures: list[Any] = []
        try:
            futures += client.map(work, tasks, pure=False)
            for future in distributed.as_completed(futures, loop=client.loop):  # type: ignore[no-untyped-call]
                yield future.result()
        except FstGrammarError:
            raise
        except distributed.KilledWorker:
            raise ClusterError("workers keep dying on one task; give a lower --memory") from None
        except ImportError as error:
            raise ClusterError(f"each worker needs this version of fstgrammar: {error}") from None
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise ClusterError(f"the scheduler at {address} was lost; run again to go on") from None
        finally:
            with suppress(Exception):
                client.cancel([future for future in futures if not future.done()])

    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except (TimeoutError, OSError):
            raise ClusterError(f"{address} has no workers; start `dask worker {address}`") from None
        threads = list(client.nthreads().values()) or [1]
        yield Engine(run, max(threads), sum(threads))
