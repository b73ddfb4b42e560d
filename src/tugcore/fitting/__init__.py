"""Fitting motor parameters to one or more conditions, each of measurements or of tracks.

`fit`, `fit_tracks` and `fit_conditions` each build a `Study`. The steps in `steps.py` find its
`Solution`, `judgement.py` judges that, and a `Fit` shows both.

They rest on four folders, of which each imports only from those above it:

    residuals/    how far the model misses the data, at a point
    minimisers/   the point where it misses least
    intervals/    how far each parameter can move from there
    selection/    whether another model explains the data as well
"""
