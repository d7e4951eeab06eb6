"""Getting batches computed: jobs, the task graph, and the cluster that runs it."""
