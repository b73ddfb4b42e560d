"""From a tracker's file to its points. `tracks/read.py` is the way in.

`files` knows a file by its content. In a table, `layout` gives each column a role, by the data in
`formats`, and `rows` each row. `timing` finds the frames, and `identity` the tracks. Then `checks`
must pass, which know no format.
"""
