"""Ensembles: samples of the parameters that the data and the priors allow.

    posterior.py      the density that is sampled, and the one that sampling starts from
    replicates.py     how the scatter between replicates widens it
    population.py     one independent run of the sampler
    surrogate.py      what screens its moves
    sampling.py       the populations of a fit, for all the motor numbers that it allows
    agreement.py      whether several of those agree
    result.py         their members together, as a user sees them
    prediction.py     a quantity carried through the members

Two libraries were looked at first. emcee needs a long chain of true evaluations for each
independent member, and a noisy simulation makes its walkers stick. pyABC compares simulated data by
a distance, and so has no use for the likelihood that our errors give; it also needs Redis's and
Dask's clients and a database. Neither can screen a move on a surrogate. The benchmark `ensembles`
runs both against ours.
"""
