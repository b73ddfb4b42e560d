"""One module for each kind of cached computation. Each has run(params, needs)."""
