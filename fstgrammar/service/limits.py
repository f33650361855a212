"""What one request may ask for, and the answers that refuse it."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from fstgrammar.errors import check_count


@dataclass(frozen=True)
class Limits:
    """Each holds for one request, but for the last two, which hold for a process."""

    body_bytes: int = 1 << 20
    words: int = 10_000
    """The words or texts of a request."""
    word_length: int = 100
    text_length: int = 20_000
    explained_words: int = 100
    nbest: int = 50
    results: int = 200_000
    search_work: int = 1_000_000
    """What the search for one word or text may store; see `Transducer`."""
    seconds: int = 10
    """For the body to arrive; and again for its turn and its work."""
    threads: int = 4
    requests: int = 64
    """Those that are being read, wait or are worked on."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            check_count(name, value, 1)

    def check(self, name: str, amount: float, what: str) -> None:
        """Refuse a request in which `what` has passed a limit."""
        if amount > getattr(self, name):
            raise self.passed(name, what)

    def passed(self, name: str, what: str, status: int = 422) -> RefusedError:
        """Return the refusal that names a limit."""
        maximum = getattr(self, name)
        message = f"{what} is past the limit {name}, which is {maximum:,}"
        return RefusedError(status, message, limit=name, maximum=maximum)


class RefusedError(Exception):
    """An answer other than 200."""

    def __init__(self, status: int, message: str, **details: Any) -> None:
        super().__init__(message)
        self.status, self.body = status, {"error": {"message": message, **details}}
