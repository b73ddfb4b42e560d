# Scaffolds that carry one or two kinesins land on microtubules, walk, and let go. The tracks are
# synthetic, so the answer is known: each motor unbinds at 1/s, binds at 5/s and walks at 0.8 µm/s.
format: 1
seed: 1

# `tugcore run tracks --cores 2` measures how long and how far the cargos stay attached.
tracks:
  scaffolds:
    files:                        # each movie is one replicate
      one: example_movies/one/*.csv
      two: example_movies/two/*.csv
    exposure: 100 ms
    plus_end: +x
    ends: detachment              # a track ends when its last motor lets go,
    bleaching_rate: 0.05 /s       # or when its dye bleaches

# `tugcore run fit_scaffolds --cores 2` finds the rates of one motor.
fits:
  scaffolds:
    tracks: scaffolds
    cargo: {plus: generic, n_plus: 1}   # the start
    changes: {two: {n_plus: 2}}         # the numbers of motors are known
    shared: [unbinding_rate, binding_rate, forward_velocity]
