import numpy as np
from numpy.typing import NDArray

def align(
    input_letters: NDArray[np.uint32],
    input_sizes: NDArray[np.int64],
    output_letters: NDArray[np.uint32],
    output_sizes: NDArray[np.int64],
    counts: NDArray[np.float64],
    longest: int,
    rounds: int,
) -> NDArray[np.int32]:
    """For each input letter, how many output letters it stands for, from 0 to `longest`.

    The pairs' code points lie end to end. `rounds` of EM come before the best alignments.
    """
