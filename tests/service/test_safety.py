"""Limits, tokens, reloading and shutting down, on servers that the tests start on loopback."""

import asyncio
import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

import fstgrammar
from fstgrammar import InputError, ngram
from fstgrammar.rules import lexicon
from fstgrammar.service import create_app, serve
from tests.servers import wait_until


@pytest.mark.parametrize(
    ("route", "body", "limit"),
    [
        ("es/analyze", {"words": ["a"] * 10_001}, "words"),
        ("es/analyze", {"words": ["a" * 101]}, "word_length"),
        ("es/analyze", {"text": "a " + "b" * 101}, "word_length"),
        ("es/analyze", {"text": "a " * 10_001}, "text_length"),
        ("es/analyze", {"words": ["a"], "nbest": 10**30}, "nbest"),
        ("es/analyze", {"words": ["a"] * 101, "explain": True}, "explained_words"),
        ("es/inflect", {"lemma": "a" * 101}, "word_length"),
        ("lm/score", {"texts": ["a" * 20_001]}, "text_length"),
    ],
)
def test_a_limit_is_named(server, route, body, limit):
    response = server.post(route, **body)
    assert (response.status_code, response.json()["error"]["limit"]) == (422, limit)


def test_a_large_body_whole_or_in_chunks(server):
    for content in (b" " * (2 << 20), iter([b" " * (1 << 16)] * 17)):
        response = server.client.post("/v1/models/es/analyze", content=content)
        assert (response.status_code, response.json()["error"]["limit"]) == (413, "body_bytes")


def begin_request(server, body):
    """Send all of a request but its last byte."""
    connection = socket.create_connection(("127.0.0.1", server.client.base_url.port), timeout=30)
    head = f"POST /v1/models/es/analyze HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n\r\n"
    connection.sendall(head.encode() + body[:-1])
    return connection


def test_overload_work_and_time(serving, models, tmp_path):
    fstgrammar.save(lexicon([("x", "y"), ("x", "z")]).star, tmp_path / "many.fst")
    limits = [f"--limit={x}" for x in ("requests=2", "seconds=2", "search_work=200", "results=20")]
    with serving(models / "es.fst", tmp_path / "many.fst", *limits) as server, ExitStack() as stack:
        response = server.post("many/apply", text="x" * 500, nbest=20)
        assert (response.status_code, response.json()["error"]["limit"]) == (422, "search_work")
        assert server.post("es/analyze", words=["hablo"] * 21).json()["error"]["limit"] == "results"
        held = [stack.enter_context(begin_request(server, b"{}")) for _ in range(2)]
        wait_until(lambda: server.client.get("/readyz").status_code == 503)
        response = server.post("es/analyze", words=["a"])
        assert (response.status_code, response.headers["Retry-After"]) == (503, "1")
        assert server.client.get("/healthz").status_code == 200
        assert all(connection.recv(99).startswith(b"HTTP/1.1 408") for connection in held)
        assert server.post("es/analyze", words=["hablo"]).status_code == 200


def test_a_slow_request_is_stopped_and_blocks_nothing(serving, models, tmp_path):
    fstgrammar.save(lexicon([("x", "y"), ("x", "z")]).star, many := tmp_path / "many.fst")
    limits = (
        "seconds=1",
        "explained_words=10000",
        "threads=1",
        f"nbest={10**9}",
        f"search_work={10**9}",
    )
    with serving(models / "es.fst", many, *(f"--limit={limit}" for limit in limits)) as server:
        body = {"words": [f"{'ra' * 40}{n}amos" for n in range(4000)], "nbest": 40, "explain": True}
        slow, answers = [], 0
        thread = threading.Thread(target=lambda: slow.append(server.post("es/analyze", **body)))
        thread.start()
        while thread.is_alive() and answers < 1000:
            answers += server.client.get("/healthz").status_code == 200
            time.sleep(0.02)
        thread.join()
        assert slow[0].json()["error"]["limit"] == "seconds"
        assert answers > 2
        # This is one search, and the only thread must be free again after it.
        endless = server.post("many/apply", text="x" * 300, nbest=10**9)
        assert (endless.status_code, endless.json()["error"]["limit"]) == (422, "seconds")
        assert server.post("many/apply", text="x").status_code == 200


def test_sigterm_finishes_a_request_in_flight(serving, models):
    body = json.dumps({"words": ["hablo"]}).encode()
    with (
        serving(models / "es.fst", "--limit=requests=1") as server,
        begin_request(server, body) as held,
    ):
        wait_until(lambda: server.client.get("/readyz").status_code == 503)
        server.process.terminate()
        server.wait_for("Waiting for connections")
        held.sendall(body[-1:])
        with held.makefile("rb") as answer:
            assert b'"lemma":"hablar"' in answer.read()
        server.process.wait(30)


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_rebuilt_model_is_picked_up_and_a_damaged_one_is_not(serving, workers, tmp_path):
    fstgrammar.save(lexicon({"a": "0"}), path := tmp_path / "m.fst")
    fstgrammar.save(lexicon({"a": "0"}), other := tmp_path / "other.fst")
    with serving(path, other, "--reload-seconds", "0.02", "--workers", workers) as server:

        def output():
            return server.post("m/apply", text="a").json()["results"][0]["outputs"][0]["output"]

        wait_until(lambda: server.log.count("startup complete") == int(workers))
        for version in "123":
            fstgrammar.save(lexicon({"a": version}), path)
            wait_until(lambda version=version: output() == version)
        path.write_bytes(path.read_bytes()[:70])
        server.wait_for("the old model 'm' stays: .*truncated or damaged")
        assert output() == "3"
        wait_until(lambda: 'model="m",outcome="failed"' in server.client.get("/metrics").text)
        if workers == "2":
            for worker in re.findall(r"Started server process \[(\d+)\]", server.log):
                os.kill(int(worker), signal.SIGKILL)
            wait_until(lambda: server.log.count("startup complete") == 4)
            assert server.post("other/apply", text="a").status_code == 200
            assert server.post("m/apply", text="a").status_code == 503
            assert server.client.get("/v1/models").json()["unavailable"] == ["m"]
            fstgrammar.save(lexicon({"a": "4"}), path)
            wait_until(lambda: '"4"' in server.post("m/apply", text="a").text)


def test_reloading_goes_on_in_a_second_lifespan(tmp_path):
    fstgrammar.save(lexicon({"a": "0"}), path := tmp_path / "m.fst")
    app = create_app(path, token="", reload_seconds=0.02)
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1")

    async def live(version):
        async with app.router.lifespan_context(app), asyncio.timeout(30):
            fstgrammar.save(lexicon({"a": version}), path)
            while f'"{version}"' not in (await client.get("/v1/models/m/apply?text=a")).text:
                await asyncio.sleep(0.02)

    for version in "12":
        asyncio.run(live(version))


FORKING = """
import os, signal, time
import asyncio, httpx
from fstgrammar.service import create_app

transport = httpx.ASGITransport(create_app("m.fst", token="", reload_seconds=0.02))
def answer():
    client = httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1")
    return asyncio.run(client.get("/v1/models/m/apply?text=a")).text

assert "old" in answer()
if os.fork() == 0:
    signal.alarm(30)
    os.replace("new.fst", "m.fst")
    while "new" not in answer():
        time.sleep(0.02)
    os._exit(0)
assert os.wait()[1] == 0
"""


def test_a_forked_process_answers_and_reloads(tmp_path):
    for name, output in (("m", "old"), ("new", "new")):
        fstgrammar.save(lexicon({"a": output}), tmp_path / f"{name}.fst")
    subprocess.run([sys.executable, "-c", FORKING], cwd=tmp_path, check=True, timeout=90)


def test_a_language_model_is_replaced_under_requests(serving, tmp_path):
    """A read-only file is mapped, and is replaced by renaming. Any other may be written over."""
    texts = [f"a b{n} c" for n in range(2000)]
    versions = [ngram.train(some, smoothing="witten-bell") for some in (texts, ["a b1", "c"])]
    for number, model in enumerate(versions):
        model.save(tmp_path / f"{number}.nglm")
    contents = [(tmp_path / f"{number}.nglm").read_bytes() for number in (0, 1)]
    costs = [ngram.load(tmp_path / f"{number}.nglm").score("a b1 c") for number in (0, 1)]
    (path := tmp_path / "lm.nglm").write_bytes(contents[0])
    path.chmod(0o444)

    def rename(content, mode):
        (tmp_path / "next").write_bytes(content)
        (tmp_path / "next").chmod(mode)
        (tmp_path / "next").replace(path)

    with serving(path, "--reload-seconds", "0.02") as server, ThreadPoolExecutor(1) as pool:
        done, seen = threading.Event(), set()

        def cost():
            return server.post("lm/score", texts=["a b1 c"] * 50).json()["results"][-1]["cost"]

        def keep_asking():
            while not done.is_set():
                seen.add(cost())

        asking = pool.submit(keep_asking)
        try:
            rename(contents[1], 0o444)
            wait_until(lambda: cost() == costs[1])
            rename(contents[0], 0o644)
            wait_until(lambda: cost() == costs[0])
            path.write_bytes(contents[1][:100])
            server.wait_for("the old model 'lm' stays")
            assert cost() == costs[0]
            path.write_bytes(contents[1])
            wait_until(lambda: cost() == costs[1])
        finally:
            done.set()
        asking.result()
        assert seen <= set(costs)


def test_a_token_and_an_allowed_origin(serving, models):
    options = "--access-log", "--allow-origin", "https://Example.org/"
    with serving(models / "es.fst", *options, token="sesame") as server:
        asked = {"Access-Control-Request-Method": "POST"}
        asked["Access-Control-Request-Headers"] = "authorization, content-type"
        for origin, allowed in (("https://example.org",) * 2, ("https://example.com", None)):
            headers = asked | {"Origin": origin}
            preflight = server.client.options("/v1/models/es/analyze", headers=headers)
            assert preflight.headers.get("Access-Control-Allow-Origin") == allowed
            assert preflight.is_success == bool(allowed)
        for path in ("/v1/models", "/v1/models/es/analyze?word=a%0Aforged", "/metrics"):
            headers = [{}, *({"Authorization": f"Bearer {t}"} for t in ("wrong", "sesame"))]
            assert [server.client.get(path, headers=h).status_code for h in headers] == [
                401,
                401,
                200,
            ]
        assert server.client.get("/healthz").status_code == 200
        assert "token" in server.client.get("/openapi.json").json()["components"]["securitySchemes"]
        assert "\nforged" not in server.log
        assert "sesame" not in server.log


def test_beyond_loopback_needs_a_token_or_a_flag(tmp_path, monkeypatch):
    # The model is missing, so that nothing is ever bound.
    monkeypatch.delenv("FSTGRAMMAR_TOKEN", raising=False)
    with pytest.raises(InputError, match="--without-token"):
        serve([tmp_path / "none.fst"], host="0.0.0.0")
    with pytest.raises(InputError, match="cannot be read"):
        serve([tmp_path / "none.fst"], host="0.0.0.0", without_token=True)


def test_a_port_that_is_taken(server, models):
    with pytest.raises(InputError, match="already in use"):
        serve([models / "ar.fst"], port=server.client.base_url.port, reload_seconds=None)


def test_an_origin_has_a_scheme_and_no_path(models):
    for origin in ("example.org", "https://example.org/page"):
        with pytest.raises(InputError, match="is no origin"):
            create_app(models / "ar.fst", allow_origins=origin)
