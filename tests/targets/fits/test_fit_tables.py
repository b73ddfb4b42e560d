import pandas as pd
import pytest

from tugcore.targets.fits.tabulate import misfit


@pytest.mark.parametrize(("model", "flagged"), [(1.2, False), (1.3, True), (float("nan"), True)])
def test_a_fit_is_flagged_past_the_99_percent_point_of_chi_square(model, flagged):
    # With one degree of freedom that is 2.58 standard errors.
    compared = pd.DataFrame({"measured": 1.0, "error": 0.1, "model": [1.0, model], "stderr": 0.0})
    compared["quantity"] = ["pause_time", "run_length_plus"]
    assert bool(misfit(compared, {"bounds": {"drag": (0, 1)}})) == flagged
