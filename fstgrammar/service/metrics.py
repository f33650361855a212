"""Prometheus metrics. Their labels come only from the models and routes, never from a request."""

from __future__ import annotations

import os
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)


class Metrics:
    """Those of one application; or of all workers, where they share a folder for that."""

    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        labels = "model", "operation"
        requests = Counter(
            "fstgrammar_requests", "Requests to models.", (*labels, "status"), registry=registry
        )
        seconds = Histogram(
            "fstgrammar_request_seconds", "Their time.", labels, registry=registry, buckets=_SECONDS
        )
        self._reloads = Counter(
            "fstgrammar_reloads", "Changed model files.", ("model", "outcome"), registry=registry
        )
        self._count, self._time = cache(requests.labels), cache(seconds.labels)

    def answered(self, model: str, operation: str, status: int, seconds: float) -> None:
        """Count a request."""
        self._count(model, operation, status).inc()
        self._time(model, operation).observe(seconds)

    def reloaded(self, model: str, succeeded: bool) -> None:
        """Count a reload."""
        self._reloads.labels(model, "loaded" if succeeded else "failed").inc()

    def text(self) -> bytes:
        """Return what `/metrics` shows."""
        registry = self._registry
        if os.environ.get("PROMETHEUS_MULTIPROC_DIR"):
            multiprocess.MultiProcessCollector(registry := CollectorRegistry())  # type: ignore[no-untyped-call]
        return generate_latest(registry)
