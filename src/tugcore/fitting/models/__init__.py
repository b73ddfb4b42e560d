"""The models that data are fitted with. Nothing outside this folder asks which one it has.

`model.py` says what any has. `plain.py` has those that only describe tracks, `motors.py` those of
the tug-of-war, and `named.py` finds either by its name. `motor_parameters.py` has what a fit may
change in a cargo, and `mixed_numbers.py` cargos that differ in their numbers. Planning a workflow
imports them all, so they import what is slow only when it is called.
"""
