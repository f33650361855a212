"""Limits, tokens, reloading and shutting down, on servers that the tests start on loopback."""

import json
import socket
import threading
import time
from contextlib import ExitStack

import pytest

import fstgrammar
from fstgrammar import InputError
from fstgrammar.rules import lexicon
from fstgrammar.service import serve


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


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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


def test_a_slow_request_is_stopped_and_blocks_nothing(serving, models):
    with serving(models / "es.fst", "--limit=seconds=2", "--limit=explained_words=10000") as server:
        body = {"words": [f"{'ra' * 40}{n}amos" for n in range(4000)], "nbest": 40, "explain": True}
        slow, answers = [], 0
        thread = threading.Thread(target=lambda: slow.append(server.post("es/analyze", **body)))
        thread.start()
        while thread.is_alive() and answers < 1000:
            answers += server.client.get("/healthz").status_code == 200
            time.sleep(0.02)
        thread.join()
        assert slow[0].json()["error"]["limit"] == "seconds"
        assert answers > 5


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
    with serving(path, "--reload-seconds", "0.02", "--workers", workers) as server:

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


def test_a_token(serving, models):
    with serving(models / "es.fst", "--access-log", token="sesame") as server:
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
