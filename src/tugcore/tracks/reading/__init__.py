"""From a tracker's file to its points. `tracks/reading/read.py` is the way in.

`files` knows a file by its content. In a table, `layout` gives each column a role, by the data in
`formats`, `rows` each row, and `calibration` finds the units. `timing` finds the frames, and
`identity` the tracks. Then come the `checks`, which know no format. A check refuses a file only if
its reading is in question; otherwise it warns.
"""
