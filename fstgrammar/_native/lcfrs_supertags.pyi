import numpy as np
from numpy.typing import NDArray

def fit(
    words: NDArray[np.int32],
    cues: NDArray[np.int32],
    first_weights: NDArray[np.int32],
    weight_traits: NDArray[np.int32],
    supertag_traits: NDArray[np.int32],
    priors: NDArray[np.float64],
    traits: int,
    epochs: int,
    /,
) -> NDArray[np.float64]: ...
