"""The service on loopback, against the same work in process and against an empty FastAPI route."""

import json
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path

import psutil
from fastapi import FastAPI
from harness import data_file, medians, print_table, timed

import fstgrammar
from fstgrammar.files.atomic import write_file
from fstgrammar.paradigms import load, read_tables, train

HOST, CONNECTIONS = "127.0.0.1", 8
ROUTE = "/v1/models/es/analyze"

empty = FastAPI()


@empty.post(ROUTE)
async def nothing():
    return {}


@contextmanager
def running(*command):
    """Yield a server's process, and connections to it."""
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *command, "--host", HOST, "--port", str(port)]
    process = subprocess.Popen(command, cwd=Path(__file__).parent, stderr=subprocess.DEVNULL)

    def connect():
        for _ in range(300):
            try:
                connection = socket.create_connection((HOST, port), timeout=30)
            except ConnectionRefusedError:
                time.sleep(0.1)
            else:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return connection.makefile("rwb")
        sys.exit("The server did not start.")

    try:
        yield process, connect
    finally:
        process.terminate()
        process.wait()


def request_for(words):
    body = json.dumps({"words": words}).encode()
    return (
        f"POST {ROUTE} HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body
    )


def send(connect, requests, width=CONNECTIONS):
    """Keep one request in flight on each of some connections; return how long each took."""
    streams, began, seconds = [connect() for _ in range(width)], {}, []

    def finish(stream):
        if b" 200 " not in (status := stream.readline()):
            sys.exit(f"A request failed: {status}")
        headers = dict(line.lower().split(b": ", 1) for line in iter(stream.readline, b"\r\n"))
        stream.read(int(headers[b"content-length"]))
        seconds.append(time.perf_counter() - began.pop(stream))

    for stream, request in zip(cycle(streams), requests):
        if stream in began:
            finish(stream)
        began[stream] = time.perf_counter()
        stream.write(request)
        stream.flush()
    for stream in list(began):
        finish(stream)
    return seconds


def p99(seconds):
    return f"{1000 * statistics.quantiles(seconds, n=100)[-1]:.1f}"


def batches(model, words, connect):
    analyzer = load(model)
    groups = [words[start : start + 1000] for start in range(0, len(words) - 999, 1000)]
    requests = list(map(request_for, groups))

    def in_process():
        for group in groups:
            pairs = zip(group, analyzer.batch(group), strict=True)
            yield [
                {"word": w, "analyses": [{"lemma": a[0], "tags": a[1], "cost": a[2]} for a in some]}
                for w, some in pairs
            ]

    jobs = {
        "in process": lambda: timed(lambda: sum(map(len, in_process())))[0],
        "service": lambda: timed(lambda: send(connect, requests, 1))[0],
    }
    seconds = medians(jobs, 9)
    rows = [
        [name, f"{1000 * len(groups) / time:,.0f}", f"{100 * seconds['in process'] / time:.0f}"]
        for name, time in seconds.items()
    ]
    print_table("Batches of 1,000 words", ["", "words a second", "%"], rows)


def single_words(requests, connect):
    with running("uvicorn", "service:empty", "--no-access-log") as (_, connect_empty):
        waits = {"empty route": [], "service": []}

        def job(name, way):
            seconds, found = timed(lambda: send(way, requests[:4000]))
            waits[name] += found
            return seconds

        ways = zip(waits, (connect_empty, connect), strict=True)
        seconds = medians({name: lambda n=name, w=way: job(n, w) for name, way in ways}, 5)
    rows = [
        [
            name,
            f"{4000 / time:,.0f}",
            f"{100 * seconds['empty route'] / time:.0f}",
            p99(waits[name]),
        ]
        for name, time in seconds.items()
    ]
    print_table("Single words, on 8 connections", ["", "requests a second", "%", "p99, ms"], rows)


def swaps(model, requests, process, connect):
    content, memory, waits = model.read_bytes(), [], []
    for _ in range(20):
        write_file(model, content)
        waits += send(connect, islice(cycle(requests), 5000))
        memory.append(f"{psutil.Process(process.pid).memory_info().rss / 2**20:.0f}")
    stream = connect()
    stream.write(b"GET /metrics HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n")
    stream.flush()
    (reloads,) = (
        line.split()[-1] for line in stream if line.startswith(b"fstgrammar_reloads_total")
    )
    row = [f"{len(waits):,}", f"{float(reloads):.0f}", p99(waits), " ".join(memory)]
    print_table(
        "Swaps", ["requests answered", "reloads", "p99, ms", "memory after each, MB"], [row]
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "es.fst")
        fstgrammar.save(train(data_file("inflection/es-verb.train.tsv.gz")), path)
        tables = read_tables(data_file("inflection/es-verb.dev.tsv.gz"))
        forms = list(dict.fromkeys(form for table in tables for form, _ in table.forms))
        singles = [request_for([form]) for form in forms]
        with running("fstgrammar", "serve", path, "--reload-seconds", "0.1") as (server, way):
            batches(path, forms, way)
            single_words(singles, way)
            swaps(path, singles, server, way)
