# How many cells does it take to see that the minus motors let go twice as often?
format: 1
seed: 1

power:
  unbinding:
    control: {plus: droplet_kinesin, minus: dynein, n_plus: 3, n_minus: 3}
    treated: {minus: {unbinding_rate: 0.54 /s}}   # what changes in it
    cells: [3, 6, 12]   # in each condition
    tracks: 15          # in each cell
    frames: 200
    cell_spread: {unbinding_rate: 20 %, both.forward_velocity: 10 %}
    repeats: 40
