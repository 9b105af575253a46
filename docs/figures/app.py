"""Redraw app.png, the tutorial's picture of the app: python -m docs.figures.app

It needs playwright, and Chromium or Chrome.
"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.app.browsing import field, launch, serving, settled


def main() -> None:
    """The tutorial's first three steps."""
    with serving("stocks/umr_pooled") as server, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 860})
        page.goto(server.address)
        page.get_by_text("Inches and pounds").first.click()
        settled(page, "stale")
        field(page, "growth.linf_cv").fill("8")
        page.click("#tab-rules")
        field(page, "rule.1.min").fill("24")
        page.click("#add-rule")
        field(page, "rule.2.min").fill("27")
        page.click("#add-rule")
        field(page, "rule.3.kind").select_option("slot")
        field(page, "rule.3.max").fill("27")
        field(page, "rule.3.min").fill("24")
        page.locator("#panel-rules").focus()
        settled(page)
        page.evaluate("document.getElementById('panel-rules').scrollTo(0, 0)")
        page.mouse.move(0, 0)
        page.screenshot(path=Path(__file__).with_suffix(".png"), animations="disabled")


if __name__ == "__main__":
    main()
