"""Keep Dask workers running on Slurm:  lfscan secure ~/lfscan-tls python slurm.py

It needs dask-jobqueue, a node that the compute nodes can reach, and the folder of credentials and
this environment on the shared filesystem.
"""

import socket
import time

import dask
from dask_jobqueue import SLURMCluster
from distributed import Security

JOBS = 4
CORES = 16
NO_PAGES = "127.0.0.1:0"

# The certificate's file holds the key too, but dask-jobqueue wants it named.
security = Security(tls_worker_key=dask.config.get("distributed.comm.tls.worker.cert"))

with SLURMCluster(
    cores=CORES,
    processes=CORES,  # one thread each
    memory="32GB",
    walltime="04:00:00",
    protocol="tls://",
    security=security,
    scheduler_options={
        "host": f"{socket.gethostname()}:8786",
        "dashboard": False,
        "dashboard_address": NO_PAGES,
    },
    # The workers share the job's memory, so that one of them can take a large point.
    worker_extra_args=["--no-dashboard", "--dashboard-address", NO_PAGES, "--memory-limit", "0"],
) as cluster:
    print("lfscan secure ~/lfscan-tls lfscan serve --scheduler", cluster.scheduler_address)
    running: set[str] = set()
    while True:
        workers = cluster.scheduler.workers.values()
        before, running = running, {str(worker.name).rpartition("-")[0] for worker in list(workers)}
        # Dask would count a job that has expired for ever.
        for job in before - running:
            cluster.worker_spec.pop(job, None)
        # It must see the job gone before a new one takes that name, in the next round.
        cluster.scale(jobs=len(cluster.worker_spec) if before - running else JOBS)
        time.sleep(30)
