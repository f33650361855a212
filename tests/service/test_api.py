"""The routes give what the library gives."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
from fastapi import FastAPI

from fstgrammar import InputError, ngram
from fstgrammar.build import build_file, build_project, init_project
from fstgrammar.paradigms import load
from fstgrammar.service import create_app
from tests.machines import TRIALS


def test_analyze(server, models):
    words, analyzer = (
        ["hablamos", "tuiteó", "", *map(str, range(600))],
        load(models / "es.fst"),
    )
    for nbest in (None, 3):
        expected = [
            {
                "word": word,
                "analyses": [dict(zip(("lemma", "tags", "cost"), a, strict=False)) for a in found],
            }
            for word, found in zip(words, analyzer.batch(words, nbest), strict=True)
        ]
        assert server.post("es/analyze", words=words, nbest=nbest).json() == {"results": expected}
    found = server.client.get("/v1/models/es/analyze?word=hablamos&word=tuite%C3%B3&nbest=3")
    assert found.json() == {"results": expected[:2]}


def test_tag(server):
    first, second = server.post("tags/tag", text="I saw. The saw.", rivals=1).json()["results"]
    assert [(w["lemma"], w["start"]) for w in second["words"]] == [
        ("the", 7),
        ("saw", 11),
        (".", 14),
    ]
    saw = first["words"][1]
    assert (saw["lemma"], saw["known"], saw["rivals"][0]["lemma"]) == ("see", True, "saw")
    (given,) = server.post("tags/tag", words=["I", "saw", "."]).json()["results"]
    assert [word["upos"] for word in given["words"]] == ["PRON", "VERB", "PUNCT"]
    assert server.post("tags/tag", words=[""]).status_code == 422


def test_pronounce(server):
    known, new = server.post("say/pronounce", text="Cat, sick!").json()["results"]
    assert known["pronunciations"] == [{"phones": "K AE1 T", "cost": 0, "listed": True}]
    assert [(p["phones"], p["listed"]) for p in new["pronunciations"]] == [("S IH1 K", False)]


def test_normalize(server):
    said, other = server.post("tn/normalize", texts=["$2", "$3"], nbest=2).json()["results"]
    token = {"class": "money", "fields": {"sign": "$", "amount": "2"}, "start": 0, "end": 2}
    assert (said["output"], said["rejected"], said["tokens"]) == ("two dollars", False, [token])
    assert said["outputs"] == [{"output": "two dollars", "cost": 0}]
    assert (other["output"], other["rejected"], other["outputs"]) == ("$3", True, [])


def test_text_has_offsets_and_pieces(server):
    _, word, _ = server.post("es/analyze", text="😀 Cantaron.", explain=True).json()["results"]
    assert (word["start"], word["end"], word["analyses"][0]["lemma"]) == (2, 10, "cantar")
    pieces = word["analyses"][0]["pieces"]
    assert pieces == [{"text": "Cant", "stem": True}, {"text": "aron", "stem": False}]
    (lexc,) = server.post("en/analyze", words=["walked"], explain=True).json()["results"]
    assert [(p["text"], p["stem"]) for p in lexc["analyses"][0]["pieces"]] == [
        ("walk", True),
        ("ed", False),
    ]


def test_inflect_correct_apply_and_score(server, models):
    (table,) = server.post("es/inflect", lemma="tuitear", tags="IND;PRS;1;SG").json()["results"]
    assert table["forms"] == [{"form": "tuiteo", "tags": "V;IND;PRS;1;SG"}]
    text = "opn 9/5, " * 9 + "dialy!"
    fixed = server.post("fix/correct", text=text).json()
    assert fixed["output"] == "open 9/5, " * 9 + "daily!"
    assert [text[c["start"] : c["end"]] for c in fixed["results"]] == ["opn"] * 9 + ["dialy"]
    assert server.post("fix/correct", text=text, caution=100).json()["output"] == text
    assert server.post("fix/correct", text=text, real_words=True).status_code == 422
    in_context = server.post("fix/correct", text="opn", lm="lm", real_words=True)
    assert in_context.json()["output"] == "open"
    unknown = server.post("fix/correct", text="open xyzzyq").json()["unknown"]
    assert unknown == [{"word": "xyzzyq", "start": 5, "end": 11}]
    assert server.post("fix/correct", words=["Open", "opn"]).json()["unknown"] == [{"word": "opn"}]
    (word,) = server.post("fix/correct", words=["opn"], nbest=2).json()["results"]
    assert [found["output"] for found in word["suggestions"]] == ["open", "opn"]
    found = server.post("rules/apply", texts=["k", "z"], key="b", nbest=5).json()["results"]
    outputs = [{"output": "1", "cost": 0}, {"output": "2", "cost": 0.5}]
    assert found == [{"input": "k", "outputs": outputs}, {"input": "z", "outputs": []}]
    back = server.client.get("/v1/models/rules/apply?text=2&key=b&inverse=true").json()
    assert back["results"][0]["outputs"] == [{"output": "k", "cost": 0.5}]
    (scored,) = server.post("lm/score", text="a b", tokens=True).json()["results"]
    assert scored["cost"] == ngram.load(models / "lm.arpa").score("a b")
    assert [token["token"] for token in scored["tokens"]] == ["a", "b", "</s>"]


def test_each_model_has_a_description_and_examples_that_work(server):
    for model in server.client.get("/v1/models").json()["models"]:
        name, operation = model["name"], model["operations"][0]
        assert model["description"].startswith("A")
        # No text goes through both machines of that archive.
        for key, own in (model.get("examples_by_key") or {None: model}).items():
            assert own["examples"], name
            for text in own["examples"]:
                answer = server.post(
                    f"{name}/{operation}", text=text, **{"key": key} if key else {}
                )
                first = answer.json()["results"][0]
                assert all(value != [] for value in first.values()), (name, text)
                assert not first.get("rejected")
        for lemma in model["inverse_examples"] if operation == "analyze" else ():
            assert server.post(f"{name}/inflect", lemma=lemma).json()["results"][0]["forms"]


def test_guesses_grids_and_the_outputs_of_tokens(server):
    known, new = server.post("es/analyze", words=["hablo", "tuiteo"], explain=True).json()[
        "results"
    ]
    assert [word["analyses"][0]["guessed"] for word in (known, new)] == [False, True]
    assert known["analyses"][0]["gloss"] == "verb indicative present 1st singular"
    for lemma, guesses in (("hablar", []), ("tuitear", ["tuiteamos", "tuiteo"])):
        (table,) = server.post("es/inflect", lemma=lemma, tags="IND;PRS;1", grids=True).json()[
            "results"
        ]
        assert (table["guesses"], table["grids"][0]["columns"]) == (guesses, ["singular", "plural"])
    (said,) = server.post("tn/normalize", text="$2", explain=True).json()["results"]
    assert [token["output"] for token in said["tokens"]] == ["two dollars"]


def test_head_and_a_final_slash_get_no_redirect(server):
    for path in ("/healthz", "/readyz", "/v1/models", "/docs", "/v1/models/es/analyze?word=a"):
        slashed = path.replace("?", "/?") if "?" in path else f"{path}/"
        answers = server.client.head(path), server.client.get(slashed)
        assert [answer.status_code for answer in answers] == [200, 200], path
    assert server.client.get("/playground.js/").status_code == 404
    from_elsewhere = server.client.get("/healthz", headers={"Origin": "https://example.org"})
    assert "Access-Control-Allow-Origin" not in from_elsewhere.headers


def test_the_other_routes(server, models):
    listed = server.client.get("/v1/models")
    assert {m["name"]: m["operations"][0] for m in listed.json()["models"]} == {
        **dict.fromkeys(["es", "ar", "en"], "analyze"),
        **{"fix": "correct", "lm": "score", "rules": "apply", "tn": "normalize"},
        "tags": "tag",
        "say": "pronounce",
    }
    assert str(models) not in listed.text
    assert [server.client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
    server.post("nothing/score", text="a")
    metrics = server.client.get("/metrics").text
    assert 'fstgrammar_requests_total{model="",operation="score",status="404"}' in metrics
    assert "nothing" not in metrics


@pytest.mark.parametrize(
    ("route", "body", "status", "message"),
    [
        ("ess/analyze", b"{}", 404, "Did you mean 'es'?"),
        ("es/score", b"{}", 404, "it can analyze, inflect, apply"),
        ("es/analyze", b"{}", 422, "either words or text"),
        ("es/analyze", b'{"word": "a"}', 422, "word: Extra"),
        ("es/analyze", b'{"words": [1]}', 422, "words.0"),
        ("es/analyze", b'{"words": ["a"], "nbest": 0}', 422, "nbest"),
        ("es/analyze", b'{"words": ["a\\u0000"]}', 422, "NUL"),
        ("es/analyze", b'{"words": ["\\ud800"]}', 422, "Invalid JSON"),
        ("es/analyze", b"[" * 100_000, 422, "Invalid JSON"),
        ("es/inflect", b'{"lemma": "ir", "tags": "PRSS"}', 422, "no cell has the tag"),
        ("rules/apply", b'{"text": "a", "key": "../es.fst"}', 422, "no key"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes(server, route, body, status, message):
    response = server.client.post(f"/v1/models/{route}", content=body)
    assert response.status_code == status
    assert message in response.json()["error"]["message"]


def test_schemathesis_finds_no_server_error(server, tmp_path):
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
    command += ["--checks", "not_a_server_error,response_schema_conformance", "--seed", "0"]
    command += ["--max-examples", str(15 * TRIALS)]
    models = {"correct": "fix", "normalize": "tn", "tag": "tags", "pronounce": "say", "score": "lm"}
    # The n-gram model also gets a route that it cannot serve.
    others = "".join(
        f'[[operations]]\ninclude-path-regex = "/{route}$"\nparameters = {{ name = "{name}" }}\n'
        for route, name in {**models, "inflect": "lm"}.items()
    )
    # The slow phase tries each bound, and all routes check those alike.
    for config, paths, is_thorough in [
        ('[parameters]\nname = "es"\n', "/(analyze|inflect|apply)$", True),
        (others, f"/({'|'.join(models)}|inflect)$|^[^{{]*$", TRIALS > 1),
    ]:
        (tmp_path / "schemathesis.toml").write_text(config)
        phases = "examples,fuzzing" + ",coverage" * is_thorough
        done = subprocess.run(
            [*command, "--phases", phases, "--include-path-regex", paths],
            cwd=tmp_path,
            env=os.environ | {"NO_PROXY": "127.0.0.1"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout
    metrics = server.client.get("/metrics").text
    for route, name in models.items():
        assert f'model="{name}",operation="{route}",status="200"' in metrics
    assert "Traceback" not in server.log


def test_a_project_is_mounted_in_another_application(tmp_path):
    init_project(tmp_path)
    with pytest.raises(InputError, match="run `fstc build`"):
        create_app(tmp_path)
    build_project(tmp_path)
    (outer := FastAPI()).mount("/grammar", create_app(tmp_path, token="", reload_seconds=None))

    async def fetch(*paths):
        transport = httpx.ASGITransport(outer)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return [await client.get(f"/grammar/{path}") for path in paths]

    applied, page, listed = asyncio.run(fetch("v1/models/plural/apply?text=fox", "", "v1/models"))
    tested = listed.json()["models"][-1]
    assert tested["examples"] == ["cat", "fox", "fish"]
    assert tested["inverse_examples"] == ["cats", "foxes", "fish"]
    assert applied.json()["results"][0]["outputs"][0]["output"] == "foxes"
    assert 'src="playground.js"' in page.text


def test_two_models_with_one_name(models, tmp_path):
    with pytest.raises(InputError, match="has the name 'es' too"):
        create_app(models / "es.fst", tmp_path / "es.far")


def test_an_analyzer_of_hfst_is_served_as_it_is(serving, tmp_path):
    (tmp_path / "g.xfst").write_text(
        'regex ["@P.F.x@" {walk} | {go}] "+V":0 ("@R.F@" "+Pst":{ed});'
    )
    build_file(tmp_path / "g.xfst", tmp_path / "en.hfstol")
    with serving(tmp_path / "en.hfstol") as server:
        found = [
            server.client.get("/v1/models/en/analyze", params={"word": w})
            for w in ("walked", "goed")
        ]
        assert ['"walk"' in answer.text or '"go"' in answer.text for answer in found] == [
            True,
            False,
        ]
        assert "walked" in server.client.get("/v1/models/en/inflect", params={"lemma": "walk"}).text
