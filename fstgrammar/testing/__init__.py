"""Checks machines against files of inputs and their expected outputs."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.testing.cases import Case, read_cases
    from fstgrammar.testing.suite import Report, run_tests
    from fstgrammar.testing.verdicts import Verdict, check
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__,
        {
            ".cases": ["Case", "read_cases"],
            ".suite": ["Report", "run_tests"],
            ".verdicts": ["Verdict", "check"],
        },
    )

__all__ = ["Case", "Report", "Verdict", "check", "read_cases", "run_tests"]
