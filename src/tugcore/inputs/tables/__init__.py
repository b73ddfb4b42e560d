"""Tables of measurements. No layout has code of its own.

`blocks` finds the tables on a sheet. `roles` gives each column a role, and `rows` each row.
`meanings` puts a number's labels together, wherever they stand. The checks of `pooling` and
`footers` must pass before `table` averages anything.
"""
