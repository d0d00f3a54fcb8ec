"""A one-node Slurm on loopback, with its own MUNGE, ports and configuration."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from shards import wait_for

PROGRAMS = ["munged", "slurmctld", "slurmd", "sbatch", "squeue", "scontrol", "scancel", "sinfo"]
CPUS = 8

# The short times keep the tests short. Arrays are small, so that three shards need two.
CONFIGURATION = """
ClusterName=private
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
PlugStackConfig={folder}/no-plugins.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
MessageTimeout=60
MaxArraySize=2
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs={cpus} RealMemory=16000
PartitionName=urgent Nodes=node Default=YES PriorityTier=2 PreemptMode=OFF
PartitionName=usual Nodes=node PriorityTier=1
"""


def find(program):
    return shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin")


def slurm(*words):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True).stdout.strip()


def queue():
    return slurm("squeue", "--noheader", "--array", "--format=%i").split()


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


@contextmanager
def daemon(folder, program, *words):
    log = folder / f"{program}.log"
    with log.open("w") as output:
        process = subprocess.Popen([find(program), *words], stdout=output, stderr=output, cwd=folder)

    def check():
        assert process.poll() is None, log.read_text()

    try:
        yield check
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def end_jobs():
    slurm("scancel", "--user", getpass.getuser())
    wait_for(lambda: not queue(), 0.2)


@contextmanager
def private_slurm(monkeypatch):
    with ExitStack() as stack:
        # Short, since it holds sockets.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-", dir="/tmp")))
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        text = CONFIGURATION.format(folder=folder, ports=free_ports(), user=getpass.getuser(), cpus=CPUS)
        (folder / "slurm.conf").write_text(text)
        for name in [
            name for name in os.environ if name.startswith(("SLURM", "SBATCH_", "SQUEUE_", "SCANCEL_"))
        ]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        folder.chmod(0o755)  # MUNGE wants its socket to be within everyone's reach
        munge = stack.enter_context(daemon(folder, "munged", "-F", f"--socket={folder}/munge.socket", *files))
        wait_for(lambda: munge() or (folder / "munge.socket").exists())
        controller = stack.enter_context(daemon(folder, "slurmctld", "-D"))
        node = stack.enter_context(daemon(folder, "slurmd", "-D", "-N", "node"))
        state = ["sinfo", "--noheader", "--format=%t", "--partition=usual"]
        wait_for(
            lambda: controller() or node() or subprocess.run(state, capture_output=True).stdout == b"idle\n",
            0.2,
        )
        stack.callback(end_jobs)
        yield
