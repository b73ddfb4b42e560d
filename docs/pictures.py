"""Renews the examples' pictures in docs/images/: make pictures"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).parent / "images"
TUGCORE = Path(sys.executable).with_name("tugcore")
PICTURES = {
    "tracks.png": "tracks/experiment/tracks.png",
    "superplots.png": "tracks/experiment/superplots.png",
    "fit.png": "fits/experiment/fit.png",
    "traces.png": "traces/beads/traces.png",
    "cargo.png": "cargos/my_vesicle.png",
    "mixed.png": "cargos/mixed_vesicle.png",
    "species.png": "extras/species.png",
    "comparison.png": "comparisons/weaker/comparison.png",
}
WEAKER = [
    "cargos={mine: {base: wt2, minus: {stall_force: 0.45}}}",
    "comparisons={weaker: [wt2, mine]}",
]
# Half a minute on, at a moment when both teams pull.
POSE = """() => {
    setPlaying(false);
    const isTug = () => page.walk.state.bound.plus > 2 && page.walk.state.bound.minus > 2;
    while (page.walk.time < 30 || !isTug()) page.walk.advance(0.02);
    drawAll();
}"""


def run_examples(folder: Path) -> None:
    targets = ["tracks", "traces", "fit_experiment", "cargos", "comparisons", "explorer", "species"]
    examples = ["tracks", "cargo", "species", "trap"]
    configs = ["--configfile", "config.yaml", *(f"example_{name}.yaml" for name in examples[1:])]
    run = ["run", *targets, "--cores", "2", *configs, "--config", "figures={dpi: 130}", *WEAKER]
    for arguments in (*(["example", name] for name in examples), run):
        subprocess.run([TUGCORE, *arguments], cwd=folder, check=True)


def photograph(explorer: Path) -> None:
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("google-chrome")
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(offline=True, viewport={"width": 1100, "height": 730})
        page.goto(explorer.as_uri())
        page.select_option("#preset", label="Wt II")
        page.evaluate(POSE)
        page.screenshot(path=IMAGES / "explorer.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        run_examples(Path(folder))
        for name, source in PICTURES.items():
            shutil.copyfile(Path(folder, "results", source), IMAGES / name)
        photograph(Path(folder, "results", "explorer.html"))
