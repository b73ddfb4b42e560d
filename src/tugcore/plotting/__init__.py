"""The figures that the library's results and the workflow share.

Each is drawn from a result's `frames`: its tables by name, as the cache also holds them. A result
imports from here only inside its `plot`, so matplotlib is loaded no sooner, and no cache key
depends on this folder.
"""
