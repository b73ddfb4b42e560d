"""Where the workflow and its default config lie."""

from pathlib import Path


def workflow_root() -> Path:
    """The workflow inside an installed package, or else the checkout around this file."""
    package = Path(__file__).parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent.parent
