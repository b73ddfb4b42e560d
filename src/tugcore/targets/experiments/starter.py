"""The cargo that `tugcore init` starts a fit from."""

import re
from typing import NamedTuple

from tugcore.errors import InputError
from tugcore.model.species import MAX_MOTORS

_SPRINGS = ", load_sharing: elastic"


class Teams(NamedTuple):
    """Motor numbers that the user knows, as in vitro."""

    plus: int
    minus: int

    @property
    def is_pair(self) -> bool:
        return self.plus == self.minus == 1

    @property
    def springs(self) -> str:
        """Their parameters, as `free` names them."""
        team = "both" if self.plus and self.minus else "plus" if self.plus else "minus"
        return f"{team}.stiffness, {team}.rest_length"

    def cargo(self, on_springs: bool) -> str:
        """In YAML."""
        motors = ["plus: kinesin"] * bool(self.plus) + ["minus: dynein"] * bool(self.minus)
        numbers = f"n_plus: {self.plus}, n_minus: {self.minus}"
        return f"{{{', '.join(motors)}, {numbers}{_SPRINGS * on_springs}}}"


def teams_of(text: str) -> Teams:
    """From the flag `--motors`."""
    match = re.fullmatch(r" *([0-9]{1,3}) *(?:\+ *([0-9]{1,3}) *)?", text)
    teams = Teams(int(match[1]), int(match[2] or 0)) if match else Teams(0, 0)
    if not 0 < max(teams) <= MAX_MOTORS:
        raise InputError(
            f"--motors: {text!r} is no count of plus and minus motors, of up to {MAX_MOTORS} each; "
            "write 1+1 for a pair, or 1+0 for one kinesin"
        )
    return teams
