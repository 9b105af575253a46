"""The report in a real browser: no errors, no network, and no verdict out of sight."""

import os
import shutil

import pytest

import ibm

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
PRINTED = {"width": 680, "height": 940}  # within the margins of both A4 and Letter
RIGHT_EDGES = "[...document.querySelectorAll('td.fail')].map(x => x.getBoundingClientRect().right)"

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")


def bottom(page, selector):
    box = page.locator(selector).bounding_box()
    return box["y"] + box["height"]


@pytest.mark.slow
def test_the_page_on_a_desk_a_phone_and_paper(limits):
    playwright = pytest.importorskip("playwright.sync_api")
    address = ibm.write_report(limits).resolve().as_uri()
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    errors, requests = [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER, args=["--no-sandbox"] * as_root)
        page = browser.new_context(offline=True, viewport={"width": 1280, "height": 800}).new_page()
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.title() == page.inner_text("h1") == limits.scenario.name
        assert all(page.evaluate("[...document.images].map(image => image.naturalWidth)"))
        assert bottom(page, ".brief figure") < 800
        assert bottom(page, ".cautions") < 800
        for width in (1280, 800, 360):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert bottom(page, ".answer") < 400
            edges = page.evaluate(RIGHT_EDGES)
            assert len(edges) > 3
            assert max(edges) <= width
        page.emulate_media(media="print")
        page.set_viewport_size(PRINTED)
        assert page.evaluate("document.documentElement.scrollWidth") <= PRINTED["width"]
        assert bottom(page, ".brief") < PRINTED["height"]
        browser.close()
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
