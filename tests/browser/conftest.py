"""One headless Chromium, and the explorer as `tugcore run explorer` makes it."""

import shutil

import pytest
import yaml
from workspace import Workspace

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="session")
def odd_name():
    return '</script><img src=x onerror="window.hacked=1"> $data: "é" #{a} <!--'


@pytest.fixture(scope="session")
def explorer(tmp_path_factory, odd_name):
    workspace = Workspace(tmp_path_factory.mktemp("explorer"))
    cargos = {
        odd_name: {"base": "wt2", "n_plus": 12, "external_force": -1.5, "drag": 2},
        "one team": {"plus": "kinesin", "n_plus": 3},
        "<i>springs": {"base": "wt2", "load_sharing": "elastic"},
        "large": {"base": "wt2", "n_plus": 13},
    }
    text = yaml.safe_dump({"cargos": cargos}, sort_keys=False)
    (workspace.folder / "config.yaml").write_text(text, encoding="utf-8")
    workspace.tugcore("run", "explorer", "--cores", "1")
    return workspace.results / "explorer.html"


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert program, f"install one of {', '.join(BROWSERS)}"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser, explorer):
    """Any error on the page, and any request for another file, fails the test."""
    context = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"])
    opened = context.new_page()
    errors = []
    requested = set()
    opened.on("pageerror", lambda error: errors.append(error))
    opened.on("request", lambda request: requested.add(request.url.partition("#")[0]))
    opened.goto(explorer.as_uri())
    yield opened
    context.close()
    assert (errors, requested) == ([], {explorer.as_uri()})
