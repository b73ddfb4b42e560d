import pandas as pd

from tugcore.targets.paper.tabulate_transport import net_effect, table4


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


def test_table4_marks_each_cell_by_its_distance_from_the_papers():
    names = ["a", "b", "c", "d"]
    decay = {"value": [1.0, 1.08, 1.5, 0.97], "stderr": 0.01, "count": 9, "note": ""}
    squares = {"least_squares": [0.5, 1, 1, 1], "least_squares_stderr": 0.01}
    parts = {"decay": decay, "least_squares": squares}
    result = {name: pd.DataFrame({"quantity": names, **own}) for name, own in parts.items()}
    printed = [
        {"condition": "wt2", "quantity": name, "paper_simulation": "1.0", "experiment": "2"}
        for name in names
    ]
    _, display = table4({"wt2": result}, {"printed": printed, "agrees": 0.05, "close": 0.1})
    marks = [[getattr(cell, "kind", "") for cell in row[2:]] for row in display.blocks[0]]
    assert marks == [["", "close", "differs", ""], ["differs", "", "", ""], [""] * 4, [""] * 4]
