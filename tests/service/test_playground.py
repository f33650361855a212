"""The page, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

MARKUP = "<img src=x onerror=\"document.title='run'\">"


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield playwright.chromium.launch(executable_path=path, args=[only_loopback])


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
    page.keyboard.press("Escape")
    expect(page.locator("#text")).to_be_focused()


def test_corrections_are_a_difference(page):
    page.select_option("#model", "fix")
    page.fill("#text", "😀 opn <b>9/5</b>, dialy!")
    expect(page.locator("ins")).to_have_text(["open", "daily"])
    expect(page.locator(".prose")).to_have_text("😀 opnopen <b>9/5</b>, dialydaily!")


@pytest.mark.parametrize("model", ["es", "fix", "lm", "rules", "tn"])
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
