"""`tugcore init --motors`."""

import pytest
import yaml
from cargos import WT2

from tugcore import InputError, film
from tugcore.targets.experiments.starter import teams_of
from tugcore.targets.tracks.starter import starter_for


@pytest.mark.parametrize(("text", "teams"), [("1+1", (1, 1)), (" 2 + 0", (2, 0)), ("3", (3, 0))])
def test_motor_numbers_are_read(text, teams):
    assert teams_of(text) == teams


@pytest.mark.parametrize("text", ["0+0", "1+101", "one", "1+1+1", "-1"])
def test_others_are_refused(text):
    with pytest.raises(InputError, match=r"--motors: .* write 1\+1"):
        teams_of(text)


@pytest.mark.parametrize(("text", "has_springs"), [("1+1", True), ("2+0", False)])
def test_only_a_pair_of_tracks_gets_springs(tmp_path, text, has_springs):
    film(WT2, 5, 50, 10).rename(columns={"x": "x (µm)"}).to_csv(tmp_path / "a.csv", index=False)
    fit = yaml.safe_load(starter_for([tmp_path / "a.csv"], teams_of(text))[0])["fits"]["a"]
    assert (fit["cargo"]["n_plus"], fit["cargo"]["n_minus"]) == teams_of(text)
    assert (fit["cargo"].get("load_sharing") == "elastic") == has_springs
    assert ("both.stiffness" in fit["free"]) == has_springs
    assert "scan" not in fit
