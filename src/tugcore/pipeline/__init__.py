"""The bridge to Snakemake: from a config to jobs, and from a job to its inputs."""
