"""The HTML page, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

import verify as v
from benchmarks.inputs import ladder
from tests.markets import HOSTILE_NAMES, hostile_market
from verify.runtime.errors import plain

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.needs("chromium", found=CHROMIUM)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's page. Afterwards, no script may have failed and nothing else may have been fetched."""
    page, trouble = browser.new_page(viewport={"width": 340, "height": 700}), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.endswith("/page.html") or trouble.append(request.url))

    def opened(result):
        (tmp_path / "page.html").write_text(result.to_html(), encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 340
        return page

    yield opened
    page.close()
    assert not trouble


def test_the_reader_plays_the_adversary_with_the_mouse(show):
    page = show(v.solve(v.example("three-cycle")))
    assert page.locator("#market line.chosen").count() == 3
    for move in ("Alice takes a", "Bob takes c", "Carl takes nothing"):
        page.get_by_role("button", name=move).click()
    assert "welfare 2 of the optimum 3" in page.inner_text("#status")
    page.click("#back")
    assert page.locator("#moves button").all_inner_texts() == ["Carl takes nothing"]

    page.select_option("#game", index=1)
    assert page.locator("#drawing .zero").count() == 3
    page.get_by_role("button", name="Alice takes a").click()
    assert page.locator("#drawing .zero").count() == 0
    assert page.locator("#moves button").all_inner_texts() == ["Bob takes b", "Carl takes c"]
    page.click("#replay")
    assert "welfare 3 of the optimum 3" in page.inner_text("#status")


def test_a_sale_can_be_played_by_keyboard_alone(show):
    page = show(v.attack(v.example("three-cycle"), {"a": "1/2", "b": "1/2", "c": "1/2"}))
    for _ in range(10):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.parentElement.id") == "moves":
            break
    for _ in range(3):
        page.keyboard.press("Enter")
    assert page.locator("#history li").count() == 3
    assert page.evaluate("document.activeElement.id") == "status"


def test_the_replayed_run_is_the_worst_and_its_sum_is_exact(show):
    page = show(v.solve(v.example("coverage"), ["dynamic-item"]))
    page.click("#replay")
    assert "welfare 15/2 of the optimum 8" in page.inner_text("#status")


def test_a_large_game_shows_the_worst_run_and_says_so(show):
    result = v.attack(ladder("weighted-11"), pricer="half")
    page = show(result)
    assert "only the worst run is shown" in page.inner_text("#note")
    page.click("#replay")
    assert f"welfare {result.worst} of" in page.inner_text("#status")


def test_names_stay_text_and_two_items_get_a_plane(show):
    page = show(v.solve(hostile_market()))
    for name in HOSTILE_NAMES:
        assert plain(name) in page.locator("th").all_inner_texts()
        assert f"{plain(name)} takes" in page.inner_text("#moves")
    assert page.locator("script").count() == 2
    assert page.locator(".legend li").first.inner_text() == "guarantees 5 (ratio 1)"
    assert page.locator("#plane polygon").count() > 10
