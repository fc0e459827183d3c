"""Driving Chromium."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.installation import PASSWORD
from tests.support import unavailable

# Generous, since nothing here measures speed and CI may be busy.
TIMEOUT_MS = 90_000
# The headless shell is Chromium without its window, and takes half the work.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium_page(url, *other_urls):
    """A page at laptop width that fails the test on a console error or a request to elsewhere."""
    names = (os.environ.get("CHROMIUM", ""), *BROWSERS)
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        unavailable("Chromium is not installed; put it on PATH or name it in CHROMIUM")
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page = browser.new_page(base_url=url, viewport={"width": 1366, "height": 768})
        page.set_default_timeout(TIMEOUT_MS)
        expect.set_options(timeout=TIMEOUT_MS)
        page.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
        page.on("pageerror", lambda failure: problems.append(str(failure)))
        page.on(
            "request",
            lambda r: r.url.startswith((url, *other_urls, "blob:")) or problems.append(r.url),
        )
        yield page
        browser.close()
    assert problems == [], problems


def sign_in(page, name, password=PASSWORD):
    page.context.clear_cookies()
    page.goto("/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
