# Your changes to tugcore's defaults, which reproduce the paper. `tugcore run` reads this file.
# Bare numbers are in pN, s, µm and µm/s; "72 nm/s" and "1e6" work too.
format: 1
seed: 1

# `tugcore run cargos --cores 2` writes results/cargos/.
cargos:
  my_vesicle:
    plus: kinesin
    minus: {base: dynein, stall_force: 1.5 pN}
    n_plus: 1
    n_minus: 5

# `tugcore run sweep_my_sweep --cores 2` writes results/sweeps/.
sweeps:
  my_sweep:
    cargo: my_vesicle
    axes:
      minus.binding_rate: {start: 0.5, stop: 5, points: 12, scale: log}
    quantities: [motility, mean_velocity, run_length_minus]

# `tugcore run fit_my_data --cores 2` writes results/fits/my_data/.
# The table needs the columns quantity and value; condition, error and unit are optional.
# fits:
#   my_data:
#     data: measurements.csv
#     cargo: my_vesicle
#     free: [minus.unbinding_rate, minus.forward_velocity]
