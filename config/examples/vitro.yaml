# Scaffolds that carry two kinesins land on microtubules, walk, and let go. The tracks are synthetic, so
# the answer is known: each motor unbinds at 1/s, binds at 5/s and walks at 0.8 µm/s.
format: 1
seed: 1

# `tugcore run tracks --cores 2` measures how long and how far the cargos stay attached.
tracks:
  scaffolds:
    files: example_movies/*.csv   # each movie is one replicate
    exposure: 100 ms
    plus_end: +x
    ends: detachment              # a track ends when its last motor lets go,
    bleaching_rate: 0.05 /s       # or when its dye bleaches

# `tugcore run fit_scaffolds --cores 2` finds the rates of one motor.
fits:
  scaffolds:
    tracks: scaffolds
    cargo: {plus: generic, n_plus: 2}   # the start; the number of motors is known
    free: [unbinding_rate, binding_rate, forward_velocity]
