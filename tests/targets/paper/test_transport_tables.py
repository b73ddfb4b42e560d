import pandas as pd

from tugcore.targets.paper.tabulate_transport import net_effect


def test_net_effect_goes_by_run_length_and_then_by_velocity():
    names = [
        "run_length_plus",
        "long_run_velocity_plus",
        "run_length_minus",
        "long_run_velocity_minus",
    ]

    def effect(*values):
        return net_effect(pd.Series(values, names), pd.Series(1.0, names), 0.1)

    assert effect(0.8, 1.5, 1.05, 1.2) == "impaired/enhanced"
    assert effect(1.05, 0.95, float("nan"), 1) == "unchanged/missing"
