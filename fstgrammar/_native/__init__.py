"""C++ kernels. Each takes and returns plain arrays or a `core.Graph`, and releases the GIL."""

# Every kernel needs the Graph type to be registered before it is called.
from fstgrammar._native import core as core
