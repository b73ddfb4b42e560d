# Six beads in an optical trap, two minutes each. The traces are synthetic: record_beads.py made
# them from a pure tug-of-war of three against three motors, with stall forces of 1.1 pN.
format: 1
seed: 1

traces:
  beads:
    files: example_beads/*.csv   # each file is a replicate
    stiffness: 0.05 pN/nm        # it turns their positions into forces

fits:
  beads:
    traces: beads
    cargo:   # the start
      plus: {base: droplet_kinesin, stall_force: 1.5 pN, keep_backward_slope: false}
      minus: {base: dynein, stall_force: 0.9 pN, keep_backward_slope: false}
      n_plus: 3
      n_minus: 3
    scan: {n_both: [2, 3, 4]}
    free: [stall_force, detachment_force, unbinding_rate, binding_rate, forward_velocity, coordination]
    starts: 1
