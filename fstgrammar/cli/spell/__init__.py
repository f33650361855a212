"""The commands of `fstc spell`."""
