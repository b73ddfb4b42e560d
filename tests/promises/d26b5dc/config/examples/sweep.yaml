# `tugcore run sweep_stall_and_rate --cores 2` writes a table and a picture to results/sweeps/.
# Add values to an axis and run it again: only the new points are computed.
format: 1

sweeps:
  stall_and_rate:
    cargo: wt2   # the paper's lipid droplet
    axes:
      minus.stall_force: {start: 0.3, stop: 2.2, points: 40}
      minus.unbinding_rate: {start: 0.05, stop: 2, points: 30, scale: log}
      n_minus: [4, 6]
    quantities: [motility, mean_velocity]
