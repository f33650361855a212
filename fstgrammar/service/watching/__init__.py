"""`fstc serve --watch`: a project that is built, tested and traced while its author edits it.

Its sources run only in other processes, which a save may end at any time.
"""
