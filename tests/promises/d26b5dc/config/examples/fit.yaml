# A fit to a lab's own table. The data are synthetic, and their file states the true motors.
# `tugcore run fit_vesicles --cores 2` writes results/fits/.

fits:
  vesicles:
    data: vesicles.csv   # each of its conditions is fitted on its own
    cargo: {plus: droplet_kinesin, minus: generic, n_plus: 4, n_minus: 4}   # the start; fixed unless free
    free: [minus.unbinding_rate, minus.binding_rate, minus.forward_velocity]
    bounds:
      minus.forward_velocity: [200 nm/s, 2 µm/s]
    scan: {n_minus: [3, 4, 5]}
    camera: {frame_rate: 20, min_run_time: 0.2 s}
    starts: 1
    # Also fits the conditions together, letting one of these differ at a time.
    which_changed: [minus.unbinding_rate, minus.binding_rate, minus.forward_velocity]
