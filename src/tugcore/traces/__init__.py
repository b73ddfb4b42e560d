"""Force traces from optical traps: recording, reading, measuring and comparing them."""
