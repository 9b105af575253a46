"""Redraw report.png, the first screen of the main example's report: python docs/figures/report.py

It needs playwright, and Chromium or Chrome.
"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import ibm

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


def main() -> None:
    installed = next(filter(None, map(shutil.which, BROWSERS)), None)  # or else playwright's own
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        report = ibm.write_report(ibm.run("umr_685mm", out=folder))
        browser = driver.chromium.launch(executable_path=installed)
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.goto(report.resolve().as_uri())
        page.add_style_tag(content=".brief ~ * { display: none } body { padding-bottom: 1rem }")
        page.locator("body").screenshot(path=Path(__file__).with_suffix(".png"))
        browser.close()


if __name__ == "__main__":
    main()
