"""`fstc morph`."""
