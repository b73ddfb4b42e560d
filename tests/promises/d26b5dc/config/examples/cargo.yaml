# `tugcore run cargos explorer --cores 2` writes results/cargos/ and results/explorer.html.
# Bare numbers are in pN, s, µm and µm/s; "72 nm/s" works too.
format: 1

cargos:
  my_vesicle:
    plus: kinesin                                # a motor of the paper's Table 1
    minus: {base: dynein, stall_force: 1.5 pN}   # another, with one change
    n_plus: 1
    n_minus: 5
