"""What changed between two runs: in what went in, and in what came out."""
