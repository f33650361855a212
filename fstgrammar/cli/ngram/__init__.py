"""`fstc ngram`."""
