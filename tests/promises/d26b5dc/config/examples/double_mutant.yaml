# Why our fit to Dhc8-1/Dhc6-10 stays above the paper's: the plus motor decides.
#     snakemake fits_summary --cores 2 --configfile config/examples/double_mutant.yaml

fits:
  with_published_plus_motor:
    data: ../published/measurements.csv
    conditions: dhc8-1_dhc6-10
    cargo: {plus: droplet_kinesin, minus: generic, n_plus: 6, n_minus: 6}
    free: [minus.stall_force, minus.detachment_force, minus.unbinding_rate,
           minus.binding_rate, minus.forward_velocity, minus.backward_velocity]
  with_free_plus_motor:
    data: ../published/measurements.csv
    conditions: dhc8-1_dhc6-10
    start_from: dhc8-1_dhc6-10
    free: [minus.stall_force, detachment_force, unbinding_rate, binding_rate, forward_velocity,
           backward_velocity]
    starts: 1
    spread: 1.3
