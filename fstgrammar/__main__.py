"""`python -m fstgrammar` is `fstc`."""

from fstgrammar.cli import main

if __name__ == "__main__":
    main()
