# Every artefact in about a minute, with large errors and unfinished fits:
#     snakemake --cores 2 --configfile config/quick.yaml

rough: true
sampling: {trajectories: 2, duration: 3e4 s, burn_in: 1e3 s}
diagrams: {scan: 41, refinements: 2}
extras:
  reversal_motors: [2, 4, 6, 10, 15, 20, 30]
  load_points: 201
  elastic_duration: 5e3 s
  trap_duration: 1e3 s
  slope_duration: 1e5 s
  species_duration: 1e5 s
fitting:
  stages: [3e4]
  max_starts: 1
  interval_events: 1e5
  interval_steps: 1
  ensemble: {populations: 2, members: 30, sweeps: 1, events: 1e4}
sweeping:
  sampling: {duration: 1e4 s}
figures: {dpi: 120}
