"""The explorer as it is used."""

import pandas as pd
import pytest
import yaml
from cargos import DEFAULTS, WT2
from workspace import Workspace

from tugcore import steady_state, transport
from tugcore.config.layers import Layers
from tugcore.targets.explorer.plan import parameters_of
from tugcore.targets.plans import Plans

pytestmark = pytest.mark.browser


def control(page, name):
    return page.locator(f'[id="{name}"]')


def type_in(page, name, text):
    control(page, f"{name}.typed").fill(text)
    control(page, f"{name}.typed").press("Enter")


def picture(page, name):
    return control(page, name).evaluate("canvas => canvas.toDataURL()")


def test_a_slider_changes_the_exact_panels_before_its_event_ends(page):
    page.select_option("#preset", label="Fig. 3B")
    page.click("#play")
    assert page.text_content("#motility") == "(−+) peaks: either team alone"
    before = [picture(page, name) for name in ("states", "velocities")]
    motility, *after = page.evaluate(
        """() => {
            element("n_minus").value = 1;
            element("n_minus").dispatchEvent(new Event("input"));
            const pictures = ["states", "velocities"].map((id) => element(id).toDataURL());
            return [element("motility").textContent, ...pictures];
        }"""
    )
    assert motility == "(+) peak: plus team alone" and not set(before) & set(after)
    assert page.input_value("#preset") == "(changed)"


def test_the_copied_entry_runs_and_is_the_same_cargo(page, tmp_path, odd_name):
    type_in(page, "minus.backward_velocity", "1e-7")
    control(page, "plus.stall_force").press("ArrowRight")
    name = f"{odd_name}\u2028\x85😀"
    page.fill("#name", name)
    page.click("#copy")
    page.get_by_text("Copied.").wait_for()
    entry = page.evaluate("navigator.clipboard.readText()")
    assert list(yaml.safe_load(entry)["cargos"]) == [name]

    (tmp_path / "config.yaml").write_text(entry, encoding="utf-8")
    cargo = Plans(Layers(DEFAULTS, [tmp_path / "config.yaml"])).project.cargo(name)
    assert parameters_of(cargo) == page.evaluate("page.cargo")
    workspace = Workspace(tmp_path)
    workspace.tugcore("run", "cargos", "--quick", "--cores", "2")
    (table,) = workspace.results.glob("cargos/*.csv")
    mean = pd.read_csv(table, index_col="quantity").at["mean_velocity", "value"]
    assert mean == pytest.approx(steady_state(cargo).mean_velocity)
    assert page.text_content("#mean") == f"mean {round(mean, 3):g} µm/s"


def test_the_address_holds_the_state_and_names_stay_text(page, odd_name):
    assert page.locator("#preset option").first.text_content() == odd_name
    assert "<i>springs, large, catch_bond" in page.text_content("#left-out")
    page.fill("#name", odd_name)
    type_in(page, "external_force", "3.25")
    before = page.evaluate("page.cargo")
    page.wait_for_function("location.hash.includes('external_force=3.25')")
    page.reload()
    assert (page.evaluate("page.cargo"), page.input_value("#name")) == (before, odd_name)
    assert page.locator("img, i").count() == 0 and page.evaluate("window.hacked") is None


def test_bad_values_are_named_and_never_used(page):
    before = page.evaluate("page.cargo")
    for name, text in (
        ("n_plus", "13"),
        ("n_plus", "1.5"),
        ("plus.stall_force", "0"),
        ("drag", ""),
        ("drag", "1,000"),
        ("drag", "1/0"),
    ):
        type_in(page, name, text)
        refusal = page.locator(f'[id="{name}.typed"] + small')
        assert refusal.is_visible() and refusal.text_content().startswith("Type a ")
        assert page.evaluate("page.cargo") == before
    page.evaluate("location.hash = 'n_plus=1e9&drag=abc&minus.binding_rate=&external_force=2'")
    page.wait_for_function("page.cargo.external_force === 2")
    assert page.evaluate("page.cargo") == before | {"external_force": 2}
    assert page.text_content("#notes").count("In the address") == 3
    assert "The address is incomplete" in page.text_content("#notes")

    for name, text in (("n_plus", "0"), ("n_minus", "0"), ("plus.forward_velocity", "0.01")):
        type_in(page, name, text)
    assert page.evaluate("[page.cargo.n_plus, page.cargo['plus.backward_velocity']]") == [1, 0.01]


def test_it_plays_slows_and_pauses(page):
    def seconds_passed(in_frames):
        """On a clock of the test's own, at 50 frames a second."""
        return page.evaluate(
            """frames => {
                window.requestAnimationFrame = () => 0;
                const start = page.walk.time;
                page.lastFrame = 0;
                for (let frame = 1; frame <= frames; frame++) animate(20 * frame);
                return page.walk.time - start;
            }""",
            in_frames,
        )

    page.wait_for_function("page.walk.time > 0.2")
    before = [picture(page, name) for name in ("scene", "trajectory")]
    assert seconds_passed(100) == pytest.approx(2)
    assert not set(before) & {picture(page, name) for name in ("scene", "trajectory")}
    page.select_option("#speed", label="20 times slower")
    assert seconds_passed(100) == pytest.approx(0.1)
    type_in(page, "plus.binding_rate", "1e12")
    type_in(page, "plus.unbinding_rate", "1e12")
    assert 0 < seconds_passed(2) < 0.001  # it falls behind, and does not hang
    page.click("#play")
    assert seconds_passed(100) == 0


def test_every_control_works_by_keyboard_at_a_phones_width(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.select_option("#preset", label="Wt II")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    before = page.evaluate("page.cargo")
    page.focus("#preset")
    reached = ["preset"]
    while reached[-1] != "copy" and len(reached) < 100:
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
        assert page.evaluate(
            """() => {
                const focused = document.activeElement;
                const { x, y, width, height } = focused.getBoundingClientRect();
                return document.elementFromPoint(x + width / 2, y + height / 2) === focused;
            }"""
        ), f"{reached[-1]} is hidden"
        if reached[-1] in before:
            page.keyboard.press("ArrowRight")
    every = page.locator("input, select, button").evaluate_all("all => all.map((one) => one.id)")
    assert reached == every
    after = page.evaluate("page.cargo")
    assert [name for name in before if not after[name] > before[name]] == []


def test_numbers_are_read_as_people_type_them(page):
    for text, value in (("0,5", 0.5), ("1/4", 0.25), (" 2e-1", 0.2), ("0.05", 0.05)):
        type_in(page, "plus.forward_velocity", text)
        assert page.evaluate("page.cargo['plus.forward_velocity']") == value
    control(page, "plus.forward_velocity.typed").press("ArrowUp")
    assert page.evaluate("page.cargo['plus.forward_velocity']") == 0.055


def test_a_peak_that_is_hardly_visited_is_named(page):
    page.select_option("#preset", label="Fig. 3B")
    type_in(page, "n_plus", "8")
    assert page.text_content("#motility").endswith("(−) is hardly ever visited")


def test_the_trajectory_has_a_scale_follows_the_slowing_and_restarts(page):
    assert page.evaluate(
        """() => Array.from({ length: 2000 }, (_, k) => ({ low: k / 7, high: k / 7 + 1.004 ** k }))
            .every((axis) => ticks(axis, 100).length >= 2)"""
    )
    page.click("#play")
    page.evaluate("page.walk.advance(5)")
    before = picture(page, "trajectory")
    page.select_option("#speed", label="20 times slower")
    assert picture(page, "trajectory") != before
    page.select_option("#preset", label="Wt II, faster dynein")
    assert page.evaluate("page.walk.time") == 0
    assert not [text for text in page.locator("#preset option").all_text_contents() if "_" in text]


def test_on_a_phone_the_cargo_stays_in_view(page):
    page.set_viewport_size({"width": 360, "height": 640})
    for name in ("plus.stall_force", "minus.backward_velocity", "coordination"):
        control(page, name).focus()
        scene = control(page, "scene").bounding_box()
        assert 0 <= scene["y"] < control(page, name).bounding_box()["y"] - scene["height"]


def test_the_microtubule_is_drawn_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    green_rows = page.evaluate(
        """() => {
            drawAll();
            const scene = document.getElementById("scene");
            const { data } = scene.getContext("2d").getImageData(30, 0, 1, scene.height);
            const isGreen = (row) => data[4 * row + 1] > data[4 * row] + 20;
            return [...Array(scene.height).keys()].filter(isGreen).length;
        }"""
    )
    assert green_rows >= 10


def test_reversals_that_are_too_rare_to_see_are_named(page):
    page.select_option("#preset", label="Wt II")
    assert page.text_content("#reversals") == ""
    type_in(page, "coordination", "1")
    seconds = transport(WT2.changed({"coordination": 1}))["reversal_time"]
    assert f"too rare to be seen: one in {seconds / 3600:.2g} hours" in page.text_content(
        "#reversals"
    )
    assert "binds while the other team pulls" in page.text_content("#load")
    page.set_viewport_size({"width": 320, "height": 640})
    caption = page.locator("figcaption:has(#reversals)")
    assert caption.evaluate("caption => caption.scrollHeight <= caption.clientHeight")
    type_in(page, "n_minus", "0")
    assert page.text_content("#reversals") == ""


@pytest.mark.parametrize("first, then", [("abc", "2"), ("2", "abc")])
def test_a_click_on_copy_counts_though_a_message_comes_or_goes(page, first, then):
    page.set_viewport_size({"width": 1280, "height": 1100})
    type_in(page, "drag", first)
    control(page, "drag.typed").fill(then)
    box = control(page, "copy").bounding_box()
    edge = box["y"] + (box["height"] - 3 if first == "abc" else 3)
    page.mouse.click(box["x"] + 20, edge, delay=50)
    page.wait_for_function("document.getElementById('copied').textContent === 'Copied.'")
    assert "drag: 2" in page.evaluate("navigator.clipboard.readText()")


def test_a_force_can_be_negative_on_a_keypad_and_is_drawn_briefly(page):
    assert control(page, "external_force.typed").get_attribute("inputmode") == "text"
    assert control(page, "drag.typed").get_attribute("inputmode") == "decimal"
    page.evaluate(
        """() => {
            window.written = new Set();
            CanvasRenderingContext2D.prototype.fillText = (text) => written.add(text);
        }"""
    )
    type_in(page, "external_force", "-1/3")
    assert "0.333 pN →" in page.evaluate("[...written]")
