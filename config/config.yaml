# Every parameter of the pipeline. As it stands, this file reproduces
# Müller, Klumpp and Lipowsky, PNAS 105:4609 (2008).
#
# To change something, put only those keys in a file of your own:
#     snakemake --cores 2 --configfile mine.yaml
# Bare numbers are in pN, s, µm and µm/s. "72 nm/s", "1e6" and "5 %" are read as written.

format: 1
seed: 1
rough: false   # true marks every figure and table as rough, as quick.yaml does
results: results
cache: null    # null means <results>/cache. Projects may share one folder.
keep_days: 0   # `snakemake prune` spares unused entries younger than this.
fork_jobs: true   # on Linux, local jobs fork from one process. false starts a Python for each.

# Standard errors fall as 1/sqrt(trajectories × duration).
sampling:
  trajectories: 20
  duration: 1e6 s
  burn_in: 1e4 s

# How trajectories are filmed and cut. Use your experiment's values: the results depend on them.
camera:
  frame_rate: 30
  velocity_threshold: 50 nm/s   # slower frames are still
  min_run_time: 0.16 s
  min_run_length: 30 nm
  min_pause_time: 0.23 s
  max_pause_length: 30 nm
  short_run_from: 30 nm
  short_run_to: 100 nm
  long_run_from: 500 nm
  long_run_to: 1000 nm
  stall_run_time: 3 s           # stall forces are averaged over runs longer than this

histograms:
  velocity_window: 0.16 s   # the paper gives none; this is the shortest run that the camera sees
  length_bin: 10 nm         # there are 2000 bins and an open one

# A motor lists its six parameters, or names a `base` and lists what differs.
motors:
  kinesin:   # Table 1, from single-molecule experiments
    stall_force: 6 pN
    detachment_force: 3 pN
    unbinding_rate: 1 /s
    binding_rate: 5 /s
    forward_velocity: 1 µm/s
    backward_velocity: 6 nm/s
  dynein:   # Table 1, the paper's fit to Wt II
    stall_force: 1.1 pN
    detachment_force: 0.75 pN
    unbinding_rate: 0.27 /s
    binding_rate: 1.6 /s
    forward_velocity: 0.65 µm/s
    backward_velocity: 72 nm/s
  droplet_kinesin:   # the unknown plus motor "kin?" of Table 1
    stall_force: 1.1 pN
    detachment_force: 0.82 pN
    unbinding_rate: 0.26 /s
    binding_rate: 1.6 /s
    forward_velocity: 0.55 µm/s
    backward_velocity: 67 nm/s
  generic:   # round numbers for fits to start around, with the measured stall force
    stall_force: 1.1 pN
    detachment_force: 1 pN
    unbinding_rate: 1 /s
    binding_rate: 3 /s
    forward_velocity: 1 µm/s
    backward_velocity: 0.1 µm/s
  # Measured laws. Each file names its source. The other values are those of the base, from Table 1.
  measured_kinesin:
    base: kinesin
    velocity_table: presets/kinesin1_velocity.csv
    unbinding_table: presets/kinesin1_unbinding.csv
  catch_bond_dynein:
    base: dynein
    stall_force: 1.25 pN   # where its catch bond sets in
    unbinding_table: presets/dynein_unbinding.csv
  # Gicking et al., eLife 11:e82228 (2022), Table 1; the authors adjusted these to their motor pairs.
  # These follow the law of Müller et al., with v_B as their rate of back steps times 8 nm.
  gicking_kinesin1:
    stall_force: 6 pN
    detachment_force: 6.8 pN
    unbinding_rate: 0.96 /s
    binding_rate: 100 /s
    forward_velocity: 586 nm/s
    backward_velocity: 24 nm/s
    stiffness: 0.2 pN/nm
    rest_length: 0 nm
  gicking_kinesin2: {base: gicking_kinesin1, detachment_force: 3 pN, unbinding_rate: 0.76 /s,
                     binding_rate: 300 /s, forward_velocity: 307 nm/s}
  gicking_kinesin3: {base: gicking_kinesin1, detachment_force: 1.3 pN, unbinding_rate: 0.16 /s,
                     binding_rate: 990 /s, forward_velocity: 910 nm/s}
  gicking_ddb:   # dynein-dynactin-BicD2
    stall_force: 3.6 pN
    detachment_force: 1e6 pN   # it lets go no faster under load
    unbinding_rate: 0.1 /s
    binding_rate: 5 /s
    forward_velocity: 360 nm/s
    backward_velocity: 40 nm/s
    stiffness: 0.2 pN/nm
    rest_length: 0 nm
  # The same with their own law: back steps at a constant rate, and forward steps that fall linearly
  # with the load. So a motor goes back at its full speed from just past its stall force.
  gicking_law_kinesin1: {base: gicking_kinesin1,
    velocity_table: [[0, 0.586], [6, 0], [6.246, -0.024], [50, -0.024]]}
  gicking_law_kinesin2: {base: gicking_kinesin2,
    velocity_table: [[0, 0.307], [6, 0], [6.469, -0.024], [50, -0.024]]}
  gicking_law_kinesin3: {base: gicking_kinesin3,
    velocity_table: [[0, 0.91], [6, 0], [6.158, -0.024], [50, -0.024]]}
  gicking_law_ddb: {base: gicking_ddb,
    velocity_table: [[0, 0.36], [3.6, 0], [4, -0.04], [50, -0.04]]}

# Each cargo that you add here gets a figure and statistics in results/cargos/.
# A new stall force keeps the backward slope, unless `keep_backward_slope: false`.
cargos:
  # Figs. 3 and 6
  fig3b: {plus: kinesin, minus: kinesin, n_plus: 4, n_minus: 4}
  fig3a:
    base: fig3b
    plus: {stall_force: 2}
    minus: {stall_force: 2}
  fig3c:
    base: fig3b
    plus: {stall_force: 4.75, unbinding_rate: 0.4}
    minus: {stall_force: 4.75, unbinding_rate: 0.4}

  # Table 2: lipid droplets in Drosophila embryos
  wt2: {plus: droplet_kinesin, minus: dynein, n_plus: 6, n_minus: 6}
  dhc6-10:
    base: wt2
    minus: {stall_force: 1.1, detachment_force: 0.88, unbinding_rate: 0.45,
            binding_rate: 1.8, forward_velocity: 0.69, backward_velocity: 77 nm/s}
  dhc8-1:
    base: wt2
    minus: {stall_force: 1.1, detachment_force: 0.84, unbinding_rate: 0.37,
            binding_rate: 2.0, forward_velocity: 0.49, backward_velocity: 76 nm/s}
  dhc8-1_dhc6-10:
    base: wt2
    minus: {stall_force: 0.85, detachment_force: 1.1, unbinding_rate: 0.54,
            binding_rate: 1.8, forward_velocity: 0.44, backward_velocity: 53 nm/s}
  wt3:
    plus: {stall_force: 1.1, detachment_force: 0.82, unbinding_rate: 0.26,
           binding_rate: 1.4, forward_velocity: 0.56, backward_velocity: 68 nm/s}
    minus: {stall_force: 1.1, detachment_force: 0.81, unbinding_rate: 0.27,
            binding_rate: 1.6, forward_velocity: 0.63, backward_velocity: 73 nm/s}
    n_plus: 5
    n_minus: 5

  # Figs. 4 and 7; column A is wt2
  fig4b: {base: wt2, minus: {stall_force: 0.45, unbinding_rate: 0.24}}
  fig4c: {base: wt2, minus: {stall_force: 0.45, unbinding_rate: 0.54}}

  # Table 3's changes of one parameter. The manual explains the two backward rows.
  stall_force_0.8: {base: wt2, minus: {stall_force: 0.8}}
  detachment_force_1.0: {base: wt2, minus: {detachment_force: 1.0}}
  unbinding_rate_0.5: {base: wt2, minus: {unbinding_rate: 0.5}}
  binding_rate_2.5: {base: wt2, minus: {binding_rate: 2.5}}
  forward_velocity_1.0: {base: wt2, minus: {forward_velocity: 1.0}}
  backward_slope_kinesin: {base: wt2, minus: {backward_velocity: 1.1 nm/s}}
  backward_velocity_6nm: {base: wt2, minus: {backward_velocity: 6 nm/s}}
  n_minus_5: {base: wt2, n_minus: 5}

  # The extra figure on catch bonds
  catch_bond: {base: wt2, minus: catch_bond_dynein}

# Cargos side by side, each against the first, as in {mine: [wt2, my_vesicle]}.
comparisons: {}

paper:
  motors: published           # "refitted" draws Figs. 4, 5 and 7-11 with the fits below
  trajectory_time: 60 s       # of the sample trajectories
  scatter_runs: 500           # in each direction, for Figs. 5B and 8
  net_effect_threshold: 10 %  # the accuracy that the paper claims for its fits
  # The priors of Table 2 are log-normal, with one standard deviation as these factors.
  prior_factor: 3             # around the `generic` motor, for Wt II
  later_prior_factor: 2       # around our medians of Wt II, for the other conditions

diagrams:
  scan: 161        # points along each axis; raise it to find smaller islands
  refinements: 3   # halvings of the grid along the boundaries
  fig06: {x: [0.1, 3], y: [0.02, 6]}      # force ratio f, desorption constant K
  fig07: {x: [0.1, 3], y: [0.02, 2]}      # the same, of the minus motor
  catch_bond: {x: [0.2, 3], y: [0.1, 10]} # minus stall force in pN, minus binding rate in 1/s

scorecard:
  agrees: 5 %            # a number this near the paper's agrees,
  close: 10 %            # this near it is close, and any other differs
  peak_prominence: 5 %   # of the tallest, for a peak of a velocity distribution to count

extras:
  reversal_motors: [2, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40, 50, 75, 100]   # kinesins a side
  loads: {fig3b: [-30, 30], wt2: [-10, 10]}   # cargo: range of external force in pN
  load_points: 801
  stiffnesses: [0.02 pN/nm, 0.05 pN/nm, 0.12 pN/nm, 0.32 pN/nm, 1 pN/nm]   # for load_sharing
  rest_lengths: [80 nm, 0 nm]
  elastic_duration: 2e5 s   # simulated for each pair of those
  pair_duration: 2e4 s      # simulated for each cargo of motor_pairs
  trap_stiffness: 0.05 pN/nm   # for trap
  trap_duration: 5e3 s         # recorded in it
  slope_step: 10 %          # by which each parameter is raised and lowered, for slopes
  slope_duration: 2e6 s     # simulated for each of those
  species:   # cargos beside Wt II. These motors are illustrations: neither measured nor fitted.
    second_kinesin:
      base: wt2
      others:
        kin2:   # Wt II's plus motor at half its speed
          motor: {stall_force: 1.1, detachment_force: 0.82, unbinding_rate: 0.26,
                  binding_rate: 1.6, forward_velocity: 0.275, backward_velocity: 67 nm/s}
          direction: plus
          number: 2
    tether:
      base: wt2
      others:
        anchor:
          tether: {friction: 20, detachment_force: 1.5, unbinding_rate: 0.5, binding_rate: 1}
          number: 2
    switching:
      base: wt2
      plus: {inactivation_rate: 0.5, activation_rate: 0.2}
      minus: {inactivation_rate: 0.5, activation_rate: 0.2}
  species_duration: 2e6 s   # simulated for each of those, at each number of dyneins

# Your raw tracks; `tugcore example tracks` shows how.
tracks: {}

# Your forces from an optical trap; `tugcore example trap` shows how.
traces: {}

# Experiments that you plan; `tugcore example power` shows how.
power: {}

fitting:
  method: least_squares       # or nelder_mead, the paper's; the manual compares them
  stages: [3e5, 2e6, 1.2e7]   # events in each simulation, as the search closes in
  max_starts: 100             # caps `starts` in every fit
  interval_events: 3e6        # raise it, and the steps, if ends of intervals are rough
  interval_steps: 7           # each adds rounds of exploring, and a chance to confirm ends
  ensemble:                   # for Table 2, and for a fit with `intervals: ensemble`
    populations: 4            # independent runs, which must agree
    members: 100              # of each
    sweeps: 10                # raise this first if they do not
    events: 2e5               # in each simulation, at most
  measurement_error: 5 %      # assumed for a value that has no error of its own
  confidence: 95 %
  bounds:
    stall_force: [0.1, 20]
    detachment_force: [0.1, 20]
    unbinding_rate: [0.01, 20]
    binding_rate: [0.1, 20]
    forward_velocity: [0.05, 5]
    backward_velocity: [0.001, 0.5]
    external_force: [-20, 20]
    coordination: [0, 1]
    drag: [0.001, 100]
    stiffness: [10, 3000]
    rest_length: [0.0001, 0.3]
    step_size: [0.001, 0.04]
    inactivation_rate: [0.001, 100]
    activation_rate: [0.001, 100]
    friction: [0.01, 1000]

# The paper's five fits, and four of them together. `tugcore example table` fits a lab's own data.
fits:
  wt2:
    data: published/measurements.csv
    conditions: wt2
    cargo: {plus: generic, minus: generic, n_plus: 6, n_minus: 6}
    free: &all_but_stall_force
      [detachment_force, unbinding_rate, binding_rate, forward_velocity, backward_velocity]
    starts: 4
    spread: 2
  wt3:
    data: published/measurements.csv
    conditions: wt3
    start_from: wt2
    cargo: {n_plus: 5, n_minus: 5}
    free: *all_but_stall_force
    starts: 3
    spread: 1.5
  dhc6-10: &mutant
    data: published/measurements.csv
    conditions: dhc6-10
    start_from: wt2
    free: [minus.stall_force, minus.detachment_force, minus.unbinding_rate,
           minus.binding_rate, minus.forward_velocity, minus.backward_velocity]
    starts: 3
    spread: 2
  dhc8-1: {<<: *mutant, conditions: dhc8-1}
  dhc8-1_dhc6-10: {<<: *mutant, conditions: dhc8-1_dhc6-10}
  joint:   # Wt II and its mutants, with one plus motor
    data: published/measurements.csv
    conditions: [wt2, dhc6-10, dhc8-1, dhc8-1_dhc6-10]
    start_from: wt2
    optional: true   # left out when wt2 is
    shared: [plus.detachment_force, plus.unbinding_rate, plus.binding_rate,
             plus.forward_velocity, plus.backward_velocity]
    free: [minus.stall_force, minus.detachment_force, minus.unbinding_rate,
           minus.binding_rate, minus.forward_velocity, minus.backward_velocity]
    changes: {wt2: {minus: {stall_force: 1.1 pN}}}   # measured, as in the fit wt2
    starts: 1
    spread: 1.5
    most_events: 3e6
    intervals: false   # true finds them in a minute more, and their ends are rough

sweeping:
  sampling: {trajectories: 1, duration: 1e5 s, burn_in: 1e3 s}   # for each simulated point
  batch_time: 30 s   # the least work in a job; make it ten times a job's start-up, or more

# `snakemake sweeps` runs these. Set one to null to leave it out.
sweeps:
  single_parameters:   # Table 3's last rows as continuous curves
    cargo: wt2
    combine: one_at_a_time
    axes:
      minus.stall_force: {start: 0.6, stop: 1.6, points: 41}
      minus.detachment_force: {start: 0.5, stop: 1.2, points: 29}
      minus.unbinding_rate: {start: 0.1, stop: 0.7, points: 25}
      minus.binding_rate: {start: 0.8, stop: 3, points: 23}
      minus.forward_velocity: {start: 0.3, stop: 1.2, points: 37}
      minus.backward_velocity: {start: 1 nm/s, stop: 200 nm/s, points: 25, scale: log}
      n_minus: [3, 4, 5, 6, 7, 8]
    quantities: [run_length_plus, run_length_minus, pause_time, net_velocity]
  motor_numbers:
    cargo: wt2
    axes:
      n_plus: {start: 1, stop: 10, points: 10}
      n_minus: {start: 1, stop: 10, points: 10}
    quantities: [mean_velocity, net_velocity, motility]

figures:
  dpi: 300
  font_size: 8
  svg: false    # true also writes SVG, with text as text
  style: null   # a matplotlib style file of your own, such as journal.mplstyle

# Larger jobs are refused before anything starts.
limits:
  events: 1e11        # in one simulation; about a quarter of an hour
  sweep_points: 1e7
  sweep_time: 24 h    # estimated, on one core
