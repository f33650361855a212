"""`fstc serve --watch`, on a project that the tests edit."""

import pytest
from playwright.sync_api import expect

from fstgrammar import InputError
from fstgrammar.service import serve
from tests.servers import wait_until

RULES = 'define Insert "^" -> e || x _ ;\ndefine Drop "^" -> 0 ;\nregex Insert .o. Drop ;\n'
FILES = {
    "fstc.toml": """version = 1
[targets.nouns]
lexc = "nouns.lexc"
[targets.rules]
rules = "rules.xfst"
[targets.words]
compose = ["nouns", "rules"]
""",
    "nouns.lexc": """Multichar_Symbols +N +Pl +Sg
LEXICON Root
fox Number ;
LEXICON Number
+N+Pl:^s # ;
+N+Sg:0 # ;
""",
    "rules.xfst": RULES,
    "words.fsttest": "fox+N+Pl -> foxes\n",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def watched(serving, project):
    with serving("--watch", project) as server:
        wait_until(lambda: server.client.get("/v1/project").json()["state"] == "ready")
        yield server


def test_tables_have_the_order_of_the_lexc_file(watched):
    (table,) = watched.post("words/inflect", lemma="fox").json()["results"]
    assert [form["tags"] for form in table["forms"]] == ["N;Pl", "N;Sg"]


def test_the_picture_keeps_each_tag_on_one_arc(watched):
    svg = watched.post("nouns/picture").json()["svg"]
    assert "+Pl" in svg
    assert "+Sg" in svg


def test_only_its_own_pages_are_answered(watched):
    port = watched.client.base_url.port
    for headers, status in (
        ({"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}, 200),
        ({"Host": "[::1]:80"}, 200),
        ({"Host": f"example.org:{port}", "Origin": f"http://example.org:{port}"}, 403),
        ({"Host": "127.0.0.1.example.org"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
    ):
        for path in ("/", "/v1/project", "/v1/models/rules/picture"):
            assert watched.client.get(path, headers=headers).status_code == status, headers


def test_no_request_names_a_file_or_carries_source(watched):
    assert watched.post("rules.xfst/trace", text="a").status_code == 404
    assert watched.post("rules/trace", text="a", source="regex a;").status_code == 422
    assert watched.post("rules/picture", key="../rules.xfst").status_code == 422
    assert watched.client.get("/rules.xfst").status_code == 404


def test_it_is_for_one_project_on_ones_own_machine(tmp_path):
    # The folder is no project, so that nothing is ever bound.
    for options in ({"host": "0.0.0.0"}, {"workers": 2}, {"allow_origins": ["*"]}):
        with pytest.raises(InputError, match="only on loopback"):
            serve([tmp_path], watch=True, without_token=True, **options)
    with pytest.raises(InputError, match="takes one project"):
        serve([tmp_path], watch=True)


def test_each_save_shows_on_the_page(browser, watched, project):
    with browser.new_page() as page:
        page.goto(f"{watched.url}/#text=foxes")
        verdict, steps = page.locator("#verdict"), page.locator("#trace td")
        expect(verdict).to_contain_text("1 test passed")
        expect(steps).to_have_text(["fox+N+Pl", "fox^s", "foxes", "unchanged"])
        expect(page.locator("#picture img")).to_have_js_property("complete", True)

        (project / "rules.xfst").write_text(RULES.replace("Insert .o.", '"<img>" | Insrt .o.'))
        expect(page.locator("#faults")).to_contain_text("rules.xfst:3:17")
        expect(page.locator("#faults pre")).to_contain_text('"<img>" | Insrt')
        expect(page.locator(".lemma")).to_have_text("fox")

        (project / "rules.xfst").write_text(RULES.replace("x _", "z _"))
        expect(verdict).to_contain_text("1 test failed")
        page.locator("#faults").get_by_role("button", name="fox+N+Pl").press("Enter")
        expect(steps).to_have_text(["fox+N+Pl", "fox^s", "unchanged", "foxs"])

        (project / "words.fsttest").write_text("fox+N+Pl -> foxs\n")
        expect(verdict).to_contain_text("1 test passed")


def test_a_save_ends_an_endless_build_and_a_new_target_is_served(serving, tmp_path):
    def status():
        return server.client.get("/v1/project").json()

    (tmp_path / "fstc.toml").write_text("version = 1\n[targets.g]\nscrip = 'g.py'\n")
    (tmp_path / "g.py").write_text("import time\nopen('began', 'w')\ntime.sleep(600)\n")
    with serving("--watch", tmp_path) as server:
        (error,) = wait_until(lambda: status()["errors"])
        assert (error["path"], error["line"]) == ("fstc.toml", 3)
        (tmp_path / "fstc.toml").write_text("version = 1\n[targets.g]\nscript = 'g.py'\n")
        wait_until((tmp_path / "began").exists)
        (tmp_path / "g.py").write_text(
            "from fstgrammar import export\nfrom fstgrammar.rules import cascade, rule\n"
            "first, second = rule('a', 'b'), rule('b', 'c')\nexport(cascade(first, second))\n"
        )
        wait_until(lambda: status()["models"] and status()["state"] == "ready")
        steps = server.post("g/trace", text="a").json()["steps"]
        found = [(step["name"], step["outputs"][0]["output"]) for step in steps]
        assert found == [("first", "b"), ("second", "c")]
