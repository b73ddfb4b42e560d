# `tugcore run cargos sweep_slow_kinesins --cores 2` draws this cargo, and varies it.
# `tugcore run species --cores 2` sets such additions beside the paper's Wt II.
# These motors are illustrations: none was measured or fitted.
format: 1

cargos:
  mixed_vesicle:
    plus: kinesin
    n_plus: 1
    minus: {base: dynein, inactivation_rate: 0.5 /s, activation_rate: 0.2 /s}   # it switches off
    n_minus: 8
    others:
      kin2:   # a slower kinesin in the plus team
        motor: {base: droplet_kinesin, forward_velocity: 0.3 µm/s}
        direction: plus
        number: 2
      anchor:   # it holds on and slides, but does not walk
        tether: {friction: 20, detachment_force: 1.5, unbinding_rate: 0.5, binding_rate: 1}
        number: 1

sweeps:
  slow_kinesins:
    cargo: mixed_vesicle
    axes:
      kin2.forward_velocity: {start: 0.1, stop: 1, points: 19}
      n_anchor: [0, 1, 2]
    quantities: [mean_velocity, mean_bound_kin2]
