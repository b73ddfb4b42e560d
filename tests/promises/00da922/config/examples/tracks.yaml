# From raw tracks to motors. The tracks are synthetic, so the answer is known (docs/tracks.md):
#     snakemake tracks fit_filmed --cores 2 --configfile config/examples/tracks.yaml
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
