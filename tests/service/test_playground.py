"""The page, in headless Chromium."""

import json

import pytest
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=\"document.title='run'\">"


@pytest.fixture
def page(browser, server):
    with browser.new_page(viewport={"width": 360, "height": 700}) as page:
        faults, urls = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: urls.append(request.url))
        page.goto(f"{server.url}/#model=es")
        expect(page.locator("#status")).to_have_text("Results appear as you type.")
        yield page
        assert not faults
        assert all(url.startswith("http://127.0.0.1:") for url in urls)
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 360


def test_analyzing_and_inflecting_by_keyboard(page):
    page.keyboard.type("tuiteábamos")
    first = page.locator("#results li").first
    expect(first).to_contain_text("tuiteábamostuitear")
    expect(first.locator(".ending")).to_have_text("ábamos")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    present = page.locator("#table table", has_text="tuiteáis")
    expect(present.locator("caption")).to_have_text("present")
    expect(present.locator("tbody tr").first).to_have_text("1sttuiteotuiteamos")
    expect(page.locator("#table mark")).to_have_text("tuiteábamos")
    expect(page.locator("#table h2")).to_have_text("tuitearguessed")
    page.keyboard.press("Escape")
    expect(page.locator("#text")).to_be_focused()


def test_an_example_and_the_other_direction_by_keyboard(page):
    page.set_viewport_size({"width": 1280, "height": 800})
    page.select_option("#model", "en")
    expect(page.locator("#about")).to_contain_text("analyzer and generator")
    page.get_by_role("button", name="walked").press("Enter")
    expect(page.locator(".lemma")).to_have_text("walk")
    page.get_by_role("radio", name="Analyze").press("ArrowRight")
    expect(page.locator("#results td")).to_have_text(["walk", "walked"])
    page.fill("#text", "walk+V+Past")
    expect(page.locator("#results td")).to_have_text(["walked"])
    page.reload()
    expect(page.locator("#results td")).to_have_text(["walked"])
    page.set_viewport_size({"width": 360, "height": 700})


def test_running_text(page):
    def shown(model, text, selector):
        page.select_option("#model", model)
        page.fill("#text", text)
        return expect(page.locator(f"#results {selector}"))

    shown("es", "Hablo y tuiteo.", ".doubt.guessed").to_contain_text(["tuiteo"])
    shown("en", "walked home", ".doubt.unknown").to_have_text(["home"])
    shown("fix", "opn xyzzyq", ".doubt.unknown").to_have_text(["xyzzyq"])
    shown("tags", "I saw.", ".tagged:nth-child(2) > *").to_contain_text(["saw", "see", "or saw"])
    shown("tn", "$2", ".pair > *").to_have_text(["$2", "two dollars"])
    shown("say", "sick", "li:first-child > div").to_have_text("S IH1 Kguessed")


def test_a_request_is_tried_on_the_page_of_the_api(page, server):
    page.goto(f"{server.url}/docs/")
    route = page.locator("#route-analyze")
    route.get_by_label("Model").select_option("en")
    route.get_by_role("button", name="Send").press("Enter")
    expect(route.locator(".result")).to_contain_text('"lemma": "walk"')
    route.get_by_label("Body").fill(json.dumps({MARKUP: 1}))
    route.get_by_role("button", name="Send").click()
    expect(route.locator(".result")).to_contain_text("Status 422")
    assert page.locator("main img").count() == 0


def test_corrections_are_a_difference(page):
    page.select_option("#model", "fix")
    page.fill("#text", "😀 opn <b>9/5</b>, dialy!")
    expect(page.locator("ins")).to_have_text(["open", "daily"])
    expect(page.locator(".prose")).to_have_text("😀 opnopen <b>9/5</b>, dialydaily!")


@pytest.mark.parametrize("model", ["es", "fix", "lm", "rules", "tn", "tags", "say"])
def test_markup_stays_text(page, model):
    page.select_option("#model", model)
    page.fill("#text", MARKUP)
    expect(page.locator("#results")).to_contain_text("<unk>" if model == "lm" else "onerror")
    assert (page.locator("main img").count(), page.title()) == (0, "fstgrammar")


def test_a_machines_outputs_and_a_limit(page):
    page.select_option("#model", "rules")
    page.select_option("#key", "a")
    page.fill("#text", "x")
    expect(page.locator(".output")).to_have_text(["<b>y"])
    page.fill("#text", "x" * 20_001)
    expect(page.locator("#status")).to_contain_text("text_length")


def test_right_to_left_and_dark(page):
    page.emulate_media(color_scheme="dark")
    page.select_option("#model", "ar")
    page.fill("#text", "كتبنا")
    expect(page.locator("#text")).to_have_css("direction", "rtl")
    expect(page.locator("#results li bdi").first).to_have_css("direction", "rtl")
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 24, 29)")


def test_the_page_asks_for_the_token(page, serving, models):
    with serving(models / "en.fst", token="sesame") as server:
        page.goto(f"{server.url}/#text=walked")
        page.fill("#token", "sesame")
        page.keyboard.press("Enter")
        expect(page.locator(".lemma")).to_have_text("walk")
