"""Driving the app in Chromium. The benchmark and the tutorial's picture use this too."""

import os
import shutil
from contextlib import contextmanager
from threading import Thread

from ibm.app.server import Server

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
PATIENCE_MS = 180_000  # the first simulation compiles the engine, perhaps on a busy machine


@contextmanager
def serving(scenario=None):
    with Server(scenario) as server:
        thread = Thread(target=server.serve, daemon=True)
        thread.start()
        try:
            yield server
        finally:
            server.stop()
            thread.join()


def launch(driver):
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return driver.chromium.launch(executable_path=BROWSER, args=["--no-sandbox"] * as_root)


def field(page, name):
    return page.locator(f'[id="{name}"]')


def settled(page, state="ready"):
    """Until the page has caught up with all that was typed and pressed."""
    page.wait_for_selector(f"body[data-state={state}]", timeout=PATIENCE_MS)
