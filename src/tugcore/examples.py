"""`tugcore example`: a working example, copied into the user's folder."""

import filecmp
import shutil
from pathlib import Path
from typing import NamedTuple

from tugcore.errors import InputError


class Example(NamedTuple):
    about: str
    config: str
    data: tuple[str, ...]  # files and folders beside it
    targets: tuple[str, ...]  # each is run in turn
    guide: str  # its page of the manual


EXAMPLES = {
    "tracks": Example(
        about="a synthetic experiment of two conditions, with six cells each",
        config="experiment.yaml",
        data=("example_cells",),
        targets=("tracks", "fit_experiment"),
        guide="experiment",
    ),
    "vitro": Example(
        about="ten synthetic movies of one or two kinesins that land, walk and let go",
        config="vitro.yaml",
        data=("example_movies",),
        targets=("tracks", "fit_scaffolds"),
        guide="vitro",
    ),
    "trap": Example(
        about="synthetic traces of six beads in an optical trap",
        config="trap.yaml",
        data=("example_beads",),
        targets=("traces", "fit_beads"),
        guide="trap",
    ),
    "power": Example(
        about="a plan for an experiment, with three to twelve cells a condition",
        config="power.yaml",
        data=(),
        targets=("power",),
        guide="planning",
    ),
    "table": Example(
        about="a synthetic table of mean runs and pauses, in two conditions",
        config="fit.yaml",
        data=("vesicles.csv",),
        targets=("fit_vesicles",),
        guide="fitting",
    ),
    "cargo": Example(
        about="one kinesin against five dyneins",
        config="cargo.yaml",
        data=(),
        targets=("cargos explorer",),
        guide="cargo",
    ),
    "species": Example(
        about="a vesicle with two kinds of kinesin, a tether, and dyneins that switch off",
        config="species.yaml",
        data=(),
        targets=("cargos sweep_slow_kinesins", "species"),
        guide="cargo",
    ),
    "sweep": Example(
        about="a map of motion over two parameters of the minus motor",
        config="sweep.yaml",
        data=(),
        targets=("sweep_stall_and_rate",),
        guide="sweeps",
    ),
}


def copy_example(name: str, source: Path, own_config: Path) -> list[str]:
    """Copy from `source` into the working folder, and return the lines to print.

    Its config becomes `own_config`, unless that name is taken. A copy that is there already stays.
    """
    example = EXAMPLES[name]
    config = own_config
    if _is_in_the_way(config, source / example.config):
        config = Path(f"example_{name}.yaml")
    copies = {config: source / example.config} | {
        Path(part): source / part for part in example.data
    }
    for copy, original in copies.items():
        if _is_in_the_way(copy, original):
            raise InputError(
                f"{copy} exists already, and differs from the example's; nothing was copied. "
                "Move it away, or run this in an empty folder"
            )
    for copy, original in copies.items():
        if not copy.exists():
            _copy(original, copy)

    flag = "" if config == own_config else f" --configfile {config}"
    return [
        f"The example is {example.about}: {', '.join(map(str, copies))}",
        "Next, run:",
        *(f"    tugcore run {targets} --cores 2{flag}" for targets in example.targets),
    ]


def _is_in_the_way(copy: Path, original: Path) -> bool:
    if not copy.exists():
        return copy.is_symlink()
    if original.is_file():
        return not filecmp.cmp(original, copy, shallow=False)
    names = _files_in(original)
    return _files_in(copy) != names or any(_is_in_the_way(copy / n, original / n) for n in names)


def _files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()}


def _copy(original: Path, copy: Path) -> None:
    """Without the permissions, since an installed package may be read-only."""
    try:
        if original.is_file():
            shutil.copyfile(original, copy)
        else:
            copy.mkdir()
            for part in original.iterdir():
                _copy(part, copy / part.name)
    except OSError as error:
        raise InputError(f"{copy}: {error.strerror}; run this in a folder of your own") from None
