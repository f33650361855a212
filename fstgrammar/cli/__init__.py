"""The `fstc` command."""
