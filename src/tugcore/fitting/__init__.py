"""Fitting motor parameters to one or more conditions, each with data of any kind.

`fit`, `fit_tracks` and `fit_conditions` each check a `Design`, and join it with data in a `Study`.
The steps in `steps.py` find its `Solution`, `judgement.py` judges that, and a `Fit` shows both.

They rest on seven folders, of which each imports only from those above it:

    kinds/        what each kind of data observed, and how a model predicts that
    residuals/    how far the model misses the data, at a point
    minimisers/   the point where it misses least
    intervals/    how far each parameter can move from there
    selection/    whether another model explains the data as well
    diagnosis/    which single change explains a difference, and what mends a poor fit
    conclusion/   what all that says, in sentences
"""
