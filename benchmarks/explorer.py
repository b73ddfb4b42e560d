"""How soon the explorer's exact panels follow a slider. Run `make test-browser` once before."""

import shutil
import tempfile
from pathlib import Path

from measure import PAPER, spread
from playwright.sync_api import sync_playwright

from tugcore.targets.explorer.assemble import explorer_page
from tugcore.targets.explorer.plan import plan_explorer

# The milliseconds from each move of a slider until the next frame has been drawn.
MOVES = """async (motors) => {
    setCargo({ ...page.cargo, n_plus: motors, n_minus: motors });
    const slider = element("minus.stall_force");
    const times = [];
    for (let place = 50; place < 150; place++) {
        const start = performance.now();
        slider.value = place;
        slider.dispatchEvent(new Event("input"));
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        times.push(performance.now() - start);
    }
    return times;
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "explorer.html")
        path.write_text(explorer_page(plan_explorer(PAPER)), encoding="utf-8")
        program = shutil.which("chromium") or shutil.which("google-chrome")
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_context(offline=True).new_page()
        page.goto(path.as_uri())
        for motors in (6, 12):
            print(f"{motors} against {motors}: {spread(page.evaluate(MOVES, motors))} ms")
