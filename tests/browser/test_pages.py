"""The results page and the manual, as a reader meets them."""

import inspect
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest
from cargos import ROOT
from workspace import Workspace

import tugcore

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
    for text in ("the minus motors let go", "'treated' differs from", "PNAS 105:4609"):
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
    assert frame.bounding_box()["height"] > SCREEN["height"]
    assert frame.evaluate("frame => frame.scrollHeight === frame.clientHeight")
    frame.evaluate("frame => { frame.scrollIntoView(); scrollBy(0, 300); }")
    assert frame.locator("thead").bounding_box()["y"] == pytest.approx(0, abs=2)
    for width in (SCREEN["width"], 390):
        page.set_viewport_size({"width": width, "height": 720})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_each_figure_has_a_caption_that_names_its_own_letters(opened, results):
    page = opened(results)
    assert page.locator("figure figcaption").count() == page.locator("img").count() == 3
    for stem in ("tracks/experiment/tracks", "tracks/experiment/superplots", "fits/experiment/fit"):
        caption = page.inner_text(f'figure:has(img[src="{stem}.png"]) figcaption')
        spans = re.findall(r"[(, ]([A-Z])(?:–([A-Z]))?(?=[,)])", caption)
        named = [chr(code) for a, z in spans for code in range(ord(a), ord(z or a) + 1)]
        folder = Path(url2pathname(urlparse(results).path)).parent
        drawn = pd.read_csv(folder / f"plotted/{stem}.csv")["panel"]
        assert sorted(named) == sorted(set(drawn))
    assert "(B, F) Up to twelve of them" in page.inner_text("#of_tracks_experiment")


def test_the_reference_keeps_colons_and_links_its_types(opened, manual):
    page = opened((manual / "api.html").as_uri())
    text = " ".join(page.inner_text("article").split())
    assert 'load_sharing – "equal", as in the paper, or "elastic": through springs' in text
    assert "Return type" not in text
    assert page.locator('[id="tugcore.fit_traces"] + dd a[href="#tugcore.Trap"]').count() > 0


def documented():
    """Each public name with its docstring, and so each method and property of a class."""
    for name in tugcore.__all__:
        each = getattr(tugcore, name)
        yield name, inspect.getdoc(each)
        for member, value in vars(each).items() if inspect.isclass(each) else ():
            is_code = inspect.isfunction(value) or isinstance(value, property | cached_property)
            if is_code and value.__doc__ and not member.startswith("_"):
                yield f"{name}.{member}", inspect.getdoc(value)


def test_every_entry_of_the_reference_says_what_its_docstring_does(opened, manual):
    def plain(text):
        return " ".join(text.replace("`", "").replace("()", "").split())

    page = opened((manual / "api.html").as_uri())
    entries = 0
    for name, docstring in documented():
        shown = plain(page.locator(f'[id="tugcore.{name}"] + dd').inner_text())
        for block in docstring.partition("\nExample:")[0].split("\n\n"):
            heading, _, body = block.partition("\n")
            if heading in ("Args:", "Attributes:"):
                for entry in re.split(r"\n(?= {4}\S)", body):
                    names, _, text = entry.partition(":")
                    assert plain(f"{names} – {text}") in shown, name
                    entries += 1
            else:
                is_section = re.fullmatch(r"\w+:", heading)
                assert plain(body if is_section else block) in shown, name
    assert entries > 300


def test_the_search_finds_a_pixel_size_per_file(opened, manual):
    page = opened((manual / "search.html").as_uri() + "?q=pixel+size+per+file")
    assert "tracks.html" in page.locator("#search-results a").first.get_attribute("href")
