"""The report in a real browser: no errors, no network, and nothing wider than the screen."""

import os
import shutil

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium or Chrome")


def test_the_page_opens_offline(everything):
    playwright = pytest.importorskip("playwright.sync_api")
    address = (everything.folder / "report.html").resolve().as_uri()
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    errors, requests = [], []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER, args=["--no-sandbox"] * as_root)
        page = browser.new_context(offline=True).new_page()
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", errors.append)
        page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.title() == page.inner_text("h1") == everything.scenario.name
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) > 8
        assert all(widths)
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator(".answer").bounding_box()["y"] < 300
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 900})  # A4, less its margins
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        browser.close()
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
