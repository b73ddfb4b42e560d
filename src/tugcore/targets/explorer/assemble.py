"""Joining the parts of the explorer into one file."""

import json
import re
from pathlib import Path
from string import Template

from tugcore.model.quantities import MOTILITY_IN_WORDS, RARE_PEAK
from tugcore.targets.explorer.settings import ExplorerSettings

PARTS = Path(__file__).with_name("page")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_WITHOUT_PRESETS = (
    "<!doctype html><title>Tug-of-war explorer</title><p>The explorer can show none of this "
    "config's cargos. Add one with the paper's laws, equal sharing and up to 12 motors a team."
)


def explorer_page(settings: ExplorerSettings) -> str:
    if not settings["presets"]:
        return _WITHOUT_PRESETS
    data = {
        "presets": settings["presets"],
        "leftOut": settings["left_out"],
        "motilityInWords": MOTILITY_IN_WORDS,
        "rarePeak": RARE_PEAK,
    }
    return Template(_read("explorer.html")).substitute(
        style=_read("style.css"),
        data=json.dumps(data).replace("<", r"\u003c"),  # or a cargo's name could end the element
        script="\n".join(_modules("main.js", found={}).values()),
    )


def _modules(name: str, found: dict[str, str]) -> dict[str, str]:
    """The code of a module, after that of all it imports.

    A browser loads no modules from a disk, so they become one script, whose names must all differ.
    """
    if name not in found:
        code = _read(name)
        for imported in _IMPORT.findall(code):
            _modules(imported, found)
        found[name] = _EXPORT.sub("", _IMPORT.sub("", code))
    return found


def _read(name: str) -> str:
    return (PARTS / name).read_text(encoding="utf-8")
