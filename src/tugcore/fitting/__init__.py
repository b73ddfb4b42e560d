"""Fitting a model to one or more conditions, each with data of any kind.

`fit`, `fit_tracks` and `fit_conditions` each check a `Design`, and join it with a model and data in
a `Study`. The steps in `steps.py` find its `Solution`, `judgement.py` judges that, and a `Fit`
shows both. They rest on nine folders, of which each imports only from those above it:

    models/       what can be fitted: its parameters, its limits, and its chain or simulator
    kinds/        what each kind of data observed, and how its instrument sees a model
    residuals/    how far the model misses the data, at a point
    minimisers/   the point where it misses least
    intervals/    how far each parameter can move from there
    selection/    whether another model explains the data as well
    ensembles/    samples of all that the data and the priors allow
    changes/      which property differs between the conditions
    conclusion/   what all that says, in sentences, and what mends a poor fit
"""
