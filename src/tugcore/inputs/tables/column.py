"""One column of a table of measurements."""

from dataclasses import dataclass

from tugcore.inputs.cells import Cell
from tugcore.inputs.tables.labels import Label
from tugcore.inputs.vocabulary import Role


@dataclass(eq=False)
class Column:
    heading: Cell  # the lowest that has any text, as it was typed
    texts: list[str]  # of its cells, without the missing ones
    labels: list[Label]
    role: Role | None = None
    is_chosen: bool = False  # by the user, so that no guess changes its role
    is_shared: bool = False  # a count that serves its whole row

    @property
    def place(self) -> int:
        return self.heading.column

    def says(self, facet: str) -> str:
        """What the first of its labels that knows gives as the stem, the unit, and so on."""
        return next((getattr(label, facet) for label in self.labels if getattr(label, facet)), "")

    def is_bare(self) -> bool:
        """Whether its heading gives at most a statistic and a unit."""
        return not any(self.says(facet) for facet in ("stem", "name", "direction"))


def are_of_kymobutler(columns: list[Column]) -> bool:
    """Its summary has a row for each track, in which the direction 1 is to the right."""
    return any("frame2frame" in column.heading.text.lower() for column in columns)


def having(columns: list[Column], *roles: Role) -> list[Column]:
    return [column for column in columns if column.role in roles]
