"""Tables of single motors' runs, whose words mean other quantities here."""

from tugcore.inputs.cells import Sheet
from tugcore.inputs.choices import settings
from tugcore.inputs.headings import read_heading
from tugcore.inputs.tables.labels import read_label

_MEANT = {
    "run_length": "attachment_distance",
    "run_time": "attachment_time",
    "run_velocity": "run_velocity_plus",
}
_STAYS = ("dwell", "interaction", "residence", "association", "lifetime")


def single_motor_advice(sheet: Sheet) -> str:
    """A sentence with a line of config, if the sheet has such words without a direction."""
    headings: dict[str, dict[str, None]] = {}
    for row in sheet.all_rows():
        for text in (cell.text for cell in row.filled() if not cell.is_number):
            if quantity := _meant_by(text):
                headings.setdefault(quantity, {})[text] = None
    if headings.keys() <= {_MEANT["run_velocity"]}:
        return ""
    line = settings({quantity: list(texts) for quantity, texts in headings.items()})
    return f"If these are motors that land and let go, a run lasts until it detaches; add {line}"


def _meant_by(text: str) -> str:
    label = read_label(text)
    if label.stem:
        return (
            ""
            if label.direction or label.statistic not in ("", "mean")
            else _MEANT.get(label.stem, "")
        )
    return _MEANT["run_time"] if read_heading(text).word.startswith(_STAYS) else ""
