import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.support.commands import apsa


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def open_report(browser):
    """Fails the test if the page asks for anything, shows a dialog or has a script error."""
    page, surprises = browser.new_page(), []
    page.on("request", lambda request: request.url.endswith("report.html") or surprises.append(request.url))
    page.on("pageerror", lambda error: surprises.append(error))
    page.on("dialog", lambda dialog: (surprises.append(dialog.message), dialog.dismiss()))

    def solve_and_open(*arguments):
        if arguments:  # Without any, the report is there already.
            apsa("solve", *arguments, "--method", "anneal", "--effort", 0.1, "--out", "out")
        page.goto(Path("out/report.html").resolve().as_uri())
        return page

    yield solve_and_open
    page.close()
    assert surprises == []
