"""Where the workflow and its default config lie, and whether it can run here."""

import sys
from pathlib import Path

# Snakemake fails on many ordinary config files and keeps only the last of a repeated flag. So it
# gets the names of the files and the assignments under this one key, and never reads them.
LAYERS_KEY = "tugcore_layers"


def workflow_root() -> Path:
    """The workflow inside an installed package, or else the checkout around this file."""
    package = Path(__file__).parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent.parent


def check_platform() -> None:
    """The workflow needs a POSIX shell and its locks. The library works anywhere."""
    if sys.platform == "win32":
        sys.exit(
            "error: the workflow does not run on Windows itself; run it in WSL (wsl --install)"
        )
