"""From text and lattices to counts."""
