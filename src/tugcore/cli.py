"""The `tugcore` command: a thin way to run the bundled workflow from any folder."""

import argparse
import os
import sys
from pathlib import Path

from tugcore import __version__

OWN_CONFIG = Path("config.yaml")


def workflow_root() -> Path:
    """The workflow inside an installed package, or else the checkout around this file."""
    package = Path(__file__).parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent.parent


def snakemake_arguments(passed: list[str], quick: bool) -> list[str]:
    """Config files layer as: quick.yaml, then the user's files or else ./config.yaml."""
    root, flags = workflow_root(), ("--configfile", "--configfiles")
    passed = [part for a in passed for part in (a.split("=", 1) if a.startswith(flags) else [a])]
    layers = [str(root / "config" / "quick.yaml")] if quick else []
    given = [place for place, argument in enumerate(passed) if argument in flags]
    if given:
        passed[given[-1] + 1 : given[-1] + 1] = layers
    elif OWN_CONFIG.is_file():
        layers.append(str(OWN_CONFIG))
    own = ["--configfile", *layers] if layers and not given else []
    # An option that takes one value comes last, so that the user's targets stay targets.
    return [*own, "--snakefile", str(root / "Snakefile"), *passed]


def write_starter_config() -> None:
    starter = (workflow_root() / "config" / "starter.yaml").read_text(encoding="utf-8")
    try:
        with OWN_CONFIG.open("x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        sys.exit(f"error: {OWN_CONFIG} exists already; edit it, or move it away first")
    except OSError as error:
        sys.exit(f"error: {OWN_CONFIG}: {error.strerror}; run this in a folder of your own")
    print(f"Wrote {OWN_CONFIG}. Edit it, then run: tugcore run --cores 2")
    print(f"Every key and its default: {workflow_root() / 'config' / 'config.yaml'}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="tugcore", description="Run the tug-of-war pipeline.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help=f"write a short {OWN_CONFIG} to edit")
    summary = f"run the workflow here, with {OWN_CONFIG} if there is one"
    run = commands.add_parser(
        "run",
        help=summary,
        description=summary,
        epilog="Targets and all other flags go to Snakemake: tugcore run fig06 --cores 2",
        allow_abbrev=False,
    )
    run.add_argument("--quick", action="store_true", help="coarse sampling, in about a minute")
    arguments, passed = parser.parse_known_args()
    if arguments.command == "init":
        parser.parse_args()  # refuses anything further
        write_starter_config()
        return
    snakemake = [sys.executable, "-m", "snakemake"]
    os.execv(sys.executable, snakemake + snakemake_arguments(passed, arguments.quick))
