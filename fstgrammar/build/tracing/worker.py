"""Traces texts through the built targets of the project in the current folder, until it is ended.

It compiles a target's rules once. Each line of its input is a question in JSON, and gets a line.
"""

from __future__ import annotations

import json
import signal
import sys
import warnings
from functools import cache, partial
from typing import Any

from fstgrammar.build.incremental.worker import private_output
from fstgrammar.build.project import read_project
from fstgrammar.build.tracing import DEFAULT_LIMIT, TraceStep, tracer_of
from fstgrammar.build.tracing.steps import until_rejected
from fstgrammar.errors import FstGrammarError, explaining_imports
from fstgrammar.fst.labels import check_text


def _record(step: TraceStep) -> dict[str, Any]:
    outputs = [result._asdict() for result in step.outputs]
    more = {"truncated": step.outputs.truncated, "reasons": step.reasons}
    return {**step._asdict(), "outputs": outputs, **more}


def main() -> None:
    """Answer questions. One that takes more than its `seconds` ends the process."""
    warnings.simplefilter("ignore")  # The build has shown them.
    tracers = cache(partial(tracer_of, read_project(".")))
    alarm = getattr(signal, "alarm", int)  # Windows has none.
    with private_output() as answers:
        for question in map(json.loads, sys.stdin):
            try:
                check_text(question["text"])
                with explaining_imports():
                    tracer = tracers(question["target"])
                alarm(question["seconds"])
                steps = until_rejected(tracer(question["text"], DEFAULT_LIMIT, question["inverse"]))
                answer: dict[str, Any] = {"steps": [*map(_record, steps)]}
            except FstGrammarError as error:
                answer = {"error": str(error)}
            alarm(0)
            print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
