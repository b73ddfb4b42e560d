# A small experiment. Its tracks are synthetic, so the answer is known: the treatment makes the minus
# motors let go 2.5 times as often, and changes nothing else. Besides that, every cell differs.
format: 1
seed: 1

# `tugcore run tracks --cores 2` compares the conditions, without any model.
tracks:
  experiment:
    files:                                    # each file is one cell
      control: example_cells/control/*.csv    # the first condition is the reference
      treated: example_cells/treated/*.csv
    exposure: 100 ms   # of one frame. The files state their own units.
    plus_end: +x       # the microtubules' plus ends point to the right

# `tugcore run fit_experiment --cores 2` asks which property of the motors changed.
fits:
  experiment:
    tracks: experiment
    cargo: {plus: droplet_kinesin, minus: dynein, n_plus: 3, n_minus: 3}   # the start
    shared: [binding_rate]                              # one value for both conditions
    which_changed: [unbinding_rate, forward_velocity]   # the candidates, for each team
