"""Reports in headless Chromium, opened as files."""

import os
import shutil
from contextlib import contextmanager

import pytest

import procsyn
from procsyn_plugins.reports import Figure, Section, save_report
from procsyn_plugins.studies import sweep
from report_pages import NAMES, named_plant
from study_plants import boiler_cost, boilers
from support import plain, recycle_cost, recycle_plant

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
WIDE, NARROW = 1400, 390


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        leave = pytest.fail if os.environ.get("PROCSYN_REQUIRE_BROWSER") else pytest.skip
        leave("Chromium is not on the PATH. On Debian: apt-get install chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def opened(browser, path, width=WIDE, **context):
    """The page must log nothing, raise no dialog and ask for nothing but itself."""
    page, heard = browser.new_page(viewport={"width": width, "height": 900}, offline=True, **context), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, heard.append)
    page.on("request", lambda asked: heard.append(asked.url) if not asked.url.startswith("data:") else None)
    page.goto(path.as_uri())
    yield page
    assert heard == [path.as_uri()]
    page.close()


@pytest.fixture(scope="module")
def recycle(tmp_path_factory):
    path = tmp_path_factory.mktemp("recycle") / "report.html"
    save_report(procsyn.solve(plain(recycle_plant()), "enumerate"), path)
    return path


def shown(page):
    """The objective of the design in view, and the units in its drawing."""
    drawn = page.locator("article:visible .view:visible [data-unit]")
    units = drawn.evaluate_all("units => units.map(unit => unit.dataset.unit)")
    return float(page.locator("article:visible .facts dd").first.inner_text()), set(units)


def row(page, name):
    found = page.locator("article:visible tr").filter(has=page.get_by_text(name, exact=True))
    return [cell.strip() for cell in found.first.locator("td").all_inner_texts()]


def test_choosing_a_design_changes_its_drawing_and_its_numbers(browser, recycle):
    small, large = recycle_cost(0.5, 1), recycle_cost(0.8, 4)
    with opened(browser, recycle) as page:
        objective, units = shown(page)
        assert (objective, "reactor.small" in units, "reactor.large" in units) == (small, True, False)
        assert float(row(page, "recycle")[1]) == pytest.approx(0.9 * 10)

        page.locator(".chooser tbody tr").nth(1).click()
        objective, units = shown(page)
        assert (objective, "reactor.small" in units, "reactor.large" in units) == (large, False, True)
        assert float(row(page, "recycle")[1]) == pytest.approx(0.9 * 2.5)
        assert list(map(float, row(page, "annual cost")[1:4])) == pytest.approx([large, small, large - small])
        assert (
            page.locator("article:visible .view:visible [data-new]").get_attribute("data-unit")
            == "reactor.large"
        )
        assert page.input_value("#design") == "2"

        page.get_by_role("button", name="On the superstructure").click()
        assert {"reactor.small", "reactor.large"} <= shown(page)[1]
        page.select_option("#design", "1")
        assert shown(page)[0] == small
        assert page.locator("input[name=design]:checked").input_value() == "1"


def test_the_keyboard_chooses_and_zooms(browser, recycle):
    with opened(browser, recycle) as page:
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.type") == "radio":
                break
        page.keyboard.press("ArrowDown")
        assert shown(page)[0] == recycle_cost(0.8, 4)
        drawing = page.locator("article:visible .view:visible > svg")
        before = drawing.bounding_box()["width"]
        page.get_by_role("button", name="Zoom in").press("Enter")
        assert drawing.bounding_box()["width"] == pytest.approx(1.25 * before, abs=1)


def test_it_fits_a_phone_and_paper_and_needs_no_script(browser, recycle):
    with opened(browser, recycle, NARROW) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == NARROW
        page.set_viewport_size({"width": 690, "height": 900})  # A4 within its margins
        page.emulate_media(media="print")
        assert page.evaluate(
            "[...document.querySelectorAll('html, .scroll')].every(e => e.scrollWidth <= 690)"
        )
        assert not page.locator("nav").is_visible()
    with opened(browser, recycle, java_script_enabled=False) as page:
        assert "25" in page.locator("article:visible .facts dd").first.inner_text()


def test_names_stay_text_and_a_figure_runs_nothing(browser, tmp_path):
    class Plugin:
        @procsyn.hookimpl
        def procsyn_sections(self):
            yield Section("<i>Mine", [Figure('<svg width="90" height="9"><script>alert(1)</script></svg>')])

    save_report(procsyn.solve(named_plant(), "enumerate"), path := tmp_path / "r.html", plugins=[Plugin()])
    with opened(browser, path) as page:
        for rank, name in enumerate(NAMES, 1):
            page.select_option("#design", str(rank))
            assert shown(page)[0] == 20 + rank
            assert row(page, f"way.{name}")[0] == f"way.{name}"
            assert name in page.locator("article:visible .view:visible text").all_text_contents()
        assert page.get_by_role("heading", name="<i>Mine").is_visible()
        assert page.evaluate("[document.scripts.length, document.images[0].naturalWidth]") == [1, 90]


@pytest.mark.slow
def test_a_sweep_shows_the_design_of_each_point(browser, tmp_path):
    save_report(sweep(boilers(), {"price": [1, 5]}), path := tmp_path / "report.html")
    with opened(browser, path) as page:
        assert page.evaluate("document.images[0].naturalWidth") > 400
        assert shown(page)[0] == boiler_cost(1)
        page.get_by_role("radio", name="2").check()
        objective, units = shown(page)
        assert (objective, "boiler.lean" in units) == (boiler_cost(5), True)
