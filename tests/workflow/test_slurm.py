"""The Slurm profile, on a real one-node cluster that listens on loopback only.

Needs root, and Debian's packages slurmctld, slurmd, slurm-client and munge.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from cargos import ROOT
from workspace import Workspace

pytestmark = pytest.mark.slurm

SLURM_CONF = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=86400
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/jobs.log
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.2)


@pytest.fixture
def cluster(tmp_path_factory):
    """The cluster's folder, and the environment that reaches it."""
    if os.geteuid() or not all(map(shutil.which, ("munged", "slurmctld", "slurmd", "sbatch"))):
        pytest.fail("run as root, after: apt-get install slurmctld slurmd slurm-client munge")
    folder, host = tmp_path_factory.mktemp("slurm"), socket.gethostname().split(".")[0]
    (folder / "state").mkdir()
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    text = SLURM_CONF.format(host=host, folder=folder, ports=(free_port(), free_port()))
    (folder / "slurm.conf").write_text(text)
    # The plugin drops SLURM_CONF before it calls srun, which would then look for a cluster by DNS.
    srun = folder / "bin" / "srun"
    srun.parent.mkdir()
    real = shutil.which("srun")
    srun.write_text(f'#!/bin/sh\nSLURM_CONF="{folder}/slurm.conf" exec "{real}" "$@"\n')
    srun.chmod(0o755)
    path = os.pathsep.join([str(srun.parent), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "SLURM_CONF": str(folder / "slurm.conf"), "PATH": path}

    with ExitStack() as stack:

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.out").open("w"))
            daemon = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            stack.enter_context(daemon)
            stack.callback(daemon.terminate)

        def node_is_idle():
            return (
                "idle"
                in subprocess.run(["sinfo"], env=environment, capture_output=True, text=True).stdout
            )

        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        start(
            "munged", "-F", "-f", *(f"--{flag}={folder}/munge.{end}" for flag, end in files.items())
        )
        wait_until((folder / "munge.socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", host)
        wait_until(node_is_idle, "the node")
        yield folder, environment


def test_slurm_gives_the_same_tables_as_a_local_run(cluster, tmp_path):
    local, remote = Workspace(tmp_path / "local"), Workspace(tmp_path / "remote")
    folder, remote.environment = cluster
    config = {"sweeping": {"batch_time": 0.5}}  # several batches a sweep
    local.run("all", "sweeps", **config)
    eager = [
        "--slurm-init-seconds-before-status-checks",
        "3",
        "--seconds-between-status-checks",
        "2",
        "--slurm-status-command=squeue",  # this cluster has sacct, but no database behind it
    ]
    remote.run("all", "sweeps", "--profile", ROOT / "profiles/slurm", *eager, **config)
    tables = ("tables/*", "scorecard.csv", "fits/**/*.csv", "extras/*.csv", "sweeps/*.csv")
    assert remote.contents(*tables) == local.contents(*tables)
    assert (folder / "jobs.log").read_text().count("JobState=COMPLETED") > 40
