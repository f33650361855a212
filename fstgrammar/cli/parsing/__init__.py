"""`fstc cfg`, `deps` and `bitext`."""
