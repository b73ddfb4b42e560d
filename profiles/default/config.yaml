# Snakemake reads this beside the Snakefile.

# Job files change exactly when a result must, so their dates say all (tugcore.pipeline.job_files).
rerun-triggers: [mtime]
# Or Snakemake would ignore a job file that was touched because its cache entry is damaged.
max-checksum-file-size: 0B
# After a kill, just run again. tugcore holds a lock that cannot go stale.
rerun-incomplete: true
nolock: true
scheduler: greedy
