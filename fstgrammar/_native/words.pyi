import numpy as np
from numpy.typing import NDArray

class Words:
    """Words by number and by text. While it grows, only one thread may use it."""

    def __init__(self, lines: bytes) -> None:
        """`lines` has each word and a line feed."""

    def __len__(self) -> int: ...
    def lines(self) -> bytes: ...
    def find(self, word: str) -> int:
        """A word's number, or -1."""

    def encode(
        self,
        lines: bytes,
        chars: bool,
        wide_spaces: bool,
        unknown: int,
        grows: bool,
        training: bool,
    ) -> tuple[NDArray[np.int32], int]:
        """Turn each line of valid UTF-8 into 0, its tokens and 1.

        A new word is added if it `grows`, and else is `unknown`. For `training`, empty lines are
        left out, and the first line with a reserved token is returned, from 0; else that is -1.
        """
