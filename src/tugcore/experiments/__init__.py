"""What tracks and traces share: files, conditions, replicates, and the comparison of conditions."""
