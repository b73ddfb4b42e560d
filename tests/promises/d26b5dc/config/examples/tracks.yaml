# One cell whose microtubules radiate from a centre. The tracks are synthetic, and their file states
# the true motors. With this config, the targets are `tracks` and `fit_filmed`.
tracks:
  filmed:
    files: filmed.csv   # it states its own units
    exposure: 0.1 s
    plus_end: [0, 0]    # plus points away from this centre

fits:
  filmed:
    tracks: filmed
    cargo: {plus: droplet_kinesin, minus: generic, n_plus: 3, n_minus: 4}   # the start; fixed unless free
    free: [minus.unbinding_rate, minus.binding_rate, minus.forward_velocity]
    scan: {n_minus: [3, 4, 5]}
