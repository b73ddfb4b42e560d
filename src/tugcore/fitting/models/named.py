"""The model that the key `model` names."""

from tugcore.errors import InputError, suggest
from tugcore.fitting.models.model import Model
from tugcore.fitting.models.motors import Motors
from tugcore.fitting.models.plain import Diffusion, ThreeStates

TUG_OF_WAR = Motors.name
_WITHOUT_MOTORS = {model.name: model for model in (ThreeStates(), Diffusion())}


def without_cargo(name: str | Model) -> Model | None:
    """None for the tug-of-war, which a cargo must complete."""
    if isinstance(name, Model):
        return name
    spelt = str(name).replace("_", " ").lower()
    known = [TUG_OF_WAR, *_WITHOUT_MOTORS]
    if spelt not in known:
        raise InputError(f"unknown model {name!r}; {suggest(name, known)}")
    return _WITHOUT_MOTORS.get(spelt)
