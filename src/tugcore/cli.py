"""The `tugcore` command: a thin way to run the bundled workflow from any folder."""

import argparse
import io
import json
import os
import sys
from pathlib import Path
from urllib.parse import quote

from tugcore import __version__
from tugcore.errors import InputError
from tugcore.examples import EXAMPLES, copy_example
from tugcore.inputs.polarity import Polarity
from tugcore.installed import LAYERS_KEY, check_platform, workflow_root
from tugcore.model.checks import positive
from tugcore.units import read_number

OWN_CONFIG = Path("config.yaml")


def manual(page: str) -> Path:
    """An installed package has the manual's pages too."""
    return workflow_root() / "docs" / f"{page}.md"


def snakemake_arguments(given: argparse.Namespace, passed: list[str]) -> list[str]:
    """`given` has tugcore's own flags, and `passed` all the rest."""
    files = [str(path.absolute()) for path in _config_files(given)]
    layers = quote(json.dumps([files, given.config]), safe="")
    arguments = ["--config", f"{LAYERS_KEY}={layers}"]
    for name in given.profile:
        arguments += ["--profile", _profile(name)]
    # An option that takes one value comes last, so that the user's targets stay targets.
    arguments += ["--snakefile", str(workflow_root() / "Snakefile")]
    return arguments + passed


def _config_files(given: argparse.Namespace) -> list[Path]:
    """They layer as: quick.yaml, then the user's files or else ./config.yaml."""
    files = [workflow_root() / "config" / "quick.yaml"] if given.quick else []
    if given.configfile:
        files += given.configfile
    elif given.own_config and OWN_CONFIG.is_file():
        files.append(OWN_CONFIG)
    return files


def _profile(name: str) -> str:
    """The folder of a bundled profile, unless the user has one of this name."""
    if Path(name).exists() or _is_own(name):
        return name
    for folder in (workflow_root() / "profiles" / name, workflow_root() / name):
        if (folder / "config.yaml").is_file():
            return str(folder)
    return name


def _is_own(profile: str) -> bool:
    """Whether the user keeps a profile of this name where Snakemake looks for one."""
    from platformdirs import site_config_path, user_config_path

    return any(
        (find("snakemake") / profile).is_dir() for find in (user_config_path, site_config_path)
    )


def write_starter_config(tracks: list[Path], are_traces: bool = False, motors: str = "") -> None:
    starter = (workflow_root() / "config" / "starter.yaml").read_text(encoding="utf-8")
    said: list[str] = []
    target, guide = "", "config"
    if tracks:
        # These are slow to import.
        from tugcore.targets.experiments.starter import teams_of
        from tugcore.targets.traces.starter import are_of_traces, starter_for_traces
        from tugcore.targets.tracks.starter import starter_for

        are_traces = are_traces or are_of_traces(tracks)
        target, guide = ("traces ", "trap") if are_traces else ("tracks ", "experiment")
        try:
            teams = teams_of(motors) if motors else None
            starter, said = (starter_for_traces if are_traces else starter_for)(tracks, teams)
        except InputError as error:
            sys.exit(f"error: {error}")
    elif motors:
        sys.exit("error: --motors sets up a fit; name its files of tracks or traces too")
    try:
        with OWN_CONFIG.open("x", encoding="utf-8") as file:
            file.write(starter)
    except FileExistsError:
        sys.exit(f"error: {OWN_CONFIG} exists already; edit it, or move it away first")
    except OSError as error:
        sys.exit(f"error: {OWN_CONFIG}: {error.strerror}; run this in a folder of your own")
    command = f"tugcore run {target}--cores 2"
    print(*said, f"Wrote {OWN_CONFIG}. Edit it, then run: {command}", sep="\n")
    print(f"The guide: {manual(guide)}")
    print(f"Every key and its default: {workflow_root() / 'config' / 'config.yaml'}")


def write_example(name: str) -> None:
    try:
        said = copy_example(name, workflow_root() / "config" / "examples", OWN_CONFIG)
    except InputError as error:
        sys.exit(f"error: {error}")
    print(*said, f"The guide: {manual(EXAMPLES[name].guide)}", sep="\n")


def show_file(given: argparse.Namespace) -> None:
    from tugcore.show import Request, show  # slow to import

    try:
        request = Request(
            path=given.file,
            columns=_chosen_columns(given.columns),
            pixel_size=_size("--pixel-size", given.pixel_size, "µm"),
            frame_rate=_size("--frame-rate", given.frame_rate, "1/s"),
            polarity=Polarity(given.outward, given.forward),
        )
        text, refusal = show(request)
    except InputError as error:
        sys.exit(f"error: {error}")
    if text:
        print(text, flush=True)
    if refusal:
        sys.exit(f"error: {refusal}")


def print_diff(given: argparse.Namespace) -> None:
    check_platform()
    from tugcore.reruns.diff import diff  # slow to import

    try:
        print(*diff(given.first, given.second, given.output), sep="\n")
    except InputError as error:
        sys.exit(f"error: {error}")


def _chosen_columns(text: str | None) -> dict[str, str | list[str]] | None:
    """A refusal's line may be pasted whole, or from its brace on."""
    import yaml

    if text is None:
        return None
    try:
        chosen = yaml.load(text.strip().removeprefix("columns:"), yaml.BaseLoader)  # all is text
    except yaml.YAMLError:
        chosen = None
    if not isinstance(chosen, dict):
        raise InputError('--columns is written as in the config, such as "{condition: Drug}"')
    return chosen


def _size(flag: str, text: str | None, unit: str) -> float | None:
    try:
        return None if text is None else positive("the value", read_number(text, unit))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tugcore",
        description="Tug-of-war of molecular motors. New here? Try: tugcore example tracks",
        epilog=f"The manual: {manual('index')}",
        formatter_class=argparse.RawDescriptionHelpFormatter,  # which leaves the path whole
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    example = commands.add_parser("example", help="copy a working example into this folder")
    example.add_argument(
        "name",
        choices=list(EXAMPLES),
        help="; ".join(f"{name}: {each.about}" for name, each in EXAMPLES.items()),
    )
    init = commands.add_parser("init", help=f"write a short {OWN_CONFIG} to edit")
    init.add_argument(
        "tracks",
        nargs="*",
        type=Path,
        help="files of tracks or traces, or a folder of them for each condition",
    )
    init.add_argument("--traces", action="store_true", help="they are from an optical trap")
    init.add_argument(
        "--motors", default="", help="the plus and minus motors of a cargo, if known, as in 1+1"
    )
    show = commands.add_parser("show", help="print how tracks, traces or a table are read")
    show.add_argument("file", type=Path)
    show.add_argument("--columns", help='roles, as in the config: "{condition: Drug}"')
    show.add_argument("--pixel-size", help="µm in one length unit, for tracks that state none")
    show.add_argument("--frame-rate", help="frames a second, likewise")
    show.add_argument("--outward", choices=["plus", "minus"], help="the team that moves outward")
    show.add_argument("--forward", choices=["plus", "minus"], help="the team that moves forward")
    diff = commands.add_parser("diff", help="say what changed between two results folders")
    diff.add_argument("first", type=Path, help="the earlier folder")
    diff.add_argument("second", type=Path, help="the later one")
    diff.add_argument("--output", type=Path, help="a CSV file for all the changes")
    summary = f"run the workflow here, with {OWN_CONFIG} if there is one"
    run = commands.add_parser(
        "run",
        help=summary,
        description=summary,
        epilog="Targets and all other flags go to Snakemake: tugcore run fig06 --cores 2. "
        "Add -p for Snakemake's full output.",
        allow_abbrev=False,
    )
    run.add_argument("--quick", action="store_true", help="coarse sampling, in about a minute")
    run.add_argument(
        "--configfile",
        "--configfiles",
        type=Path,
        nargs="*",
        action="extend",
        default=[],
        help=f"config files, in place of {OWN_CONFIG}",
    )
    run.add_argument(
        "--config", "-C", nargs="*", action="extend", default=[], help="changes such as seed=5"
    )
    run.add_argument("--profile", action="append", default=[], help="slurm, or one of your own")
    run.add_argument(
        "--no-own-config", dest="own_config", action="store_false", help=f"ignore {OWN_CONFIG}"
    )
    return parser


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # some terminals have no µ
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = command_line()
    arguments, passed = parser.parse_known_args()
    if arguments.command == "run":
        check_platform()
        snakemake = [sys.executable, "-m", "snakemake"]
        os.execv(sys.executable, snakemake + snakemake_arguments(arguments, passed))
    parser.parse_args()  # refuses anything further
    if arguments.command == "init":
        write_starter_config(arguments.tracks, arguments.traces, arguments.motors)
    elif arguments.command == "example":
        write_example(arguments.name)
    elif arguments.command == "diff":
        print_diff(arguments)
    else:
        show_file(arguments)
