"""From points to what tracks show. `measure.py` and `compare.py` are the ways in.

`lines` finds each track's line of travel. `pieces/` cuts it into straight pieces, and `segments`
joins those into runs and pauses. `endings/` is for tracks that end when their cargo lets go. A fit
takes its `displacements` instead.
"""
