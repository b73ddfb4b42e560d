"""The results page and the manual, as a reader meets them."""

import subprocess
import sys

import pytest
from cargos import ROOT
from workspace import Workspace

pytestmark = pytest.mark.browser
SCREEN = {"width": 1280, "height": 720}


@pytest.fixture
def opened(browser):
    context = browser.new_context(offline=True, viewport=SCREEN)

    def open_page(address):
        page = context.new_page()
        page.goto(address)
        return page

    yield open_page
    context.close()


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("results"))
    workspace.tugcore("example", "tracks")
    workspace.tugcore("run", "tracks", "fit_experiment", "table3", "--quick", "--cores", "2")
    return (workspace.results / "index.html").as_uri()


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    subprocess.run([sys.executable, "-m", "sphinx", "-q", ROOT / "docs", folder], check=True)
    return folder


def test_the_page_opens_with_its_conclusions_and_contents(opened, results):
    page = opened(results)
    for text in ("the minus motors let go", "treated differs in", "PNAS 105:4609"):
        assert page.get_by_text(text).first.bounding_box()["y"] < SCREEN["height"]
    page.locator("nav").get_by_text("table3").click()
    assert abs(page.locator("#of_table3").bounding_box()["y"]) < 2


def test_a_tall_figure_fills_the_column_and_opens_at_full_size(opened, results):
    page = opened(results)
    figure = page.locator('img[src$="experiment/fit.png"]')
    assert figure.bounding_box()["width"] > 850
    figure.click()
    assert page.url.endswith("fit.png")


def test_tables_have_titles_marks_and_headings_that_stay(opened, results):
    page = opened(results)
    assert page.locator("h4").count() == page.locator("table").count() > 4
    assert page.locator("#of_tracks_experiment td.holds").count() > 0
    assert page.locator("#of_table3 td.differs").count() > 0
    frame = page.locator("#of_table3 .scrolls")
    frame.evaluate("frame => { frame.scrollIntoView(); frame.scrollTop = 300; }")
    box = frame.bounding_box()
    assert frame.evaluate("frame => frame.scrollTop") > 100 and box["height"] < SCREEN["height"]
    assert frame.locator("thead").bounding_box()["y"] == pytest.approx(box["y"], abs=2)
    assert page.evaluate("document.documentElement.scrollWidth") <= SCREEN["width"]


def test_the_reference_keeps_colons_and_links_its_types(opened, manual):
    page = opened((manual / "api.html").as_uri())
    text = " ".join(page.inner_text("article").split())
    assert 'load_sharing (str) – "equal", as in the paper, or "elastic": through springs' in text
    assert "Return type" not in text
    assert page.locator('[id="tugcore.fit_traces"] + dd a[href="#tugcore.Trap"]').count() > 0


def test_the_search_finds_a_pixel_size_per_file(opened, manual):
    page = opened((manual / "search.html").as_uri() + "?q=pixel+size+per+file")
    assert "tracks.html" in page.locator("#search-results a").first.get_attribute("href")
