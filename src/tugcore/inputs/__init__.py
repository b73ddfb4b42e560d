"""Reading numbers, units and tables as people type and save them.

Every reader has the same front end. `text` gives a file's bytes, `delimited` and `workbooks` cut
them into the sheets of `cells`, and `numbers`, `units` and `headings` say what a cell holds.
`sheets` is the way in, and `grids` the way in for tables that may be large.
"""
