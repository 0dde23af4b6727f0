"""A private SLURM of three nodes with accounting, from Debian's packages. Its daemons listen on loopback."""

import ctypes
import fcntl
import getpass
import ipaddress
import os
import shlex
import shutil
import socket
import struct
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from studies import wait_for

CLIENTS = ("sbatch", "srun", "squeue", "sacct", "sacctmgr", "scancel", "scontrol", "sinfo", "sshare")
NODES = ("n1", "n2", "n3")
CLONE_NEWNET, SIOCSIFFLAGS, SIOCSIFADDR, IFF_UP = 0x40000000, 0x8914, 0x8916, 1
SEARCHED = f"{os.environ['PATH']}:/usr/sbin"

SLURM = """\
ClusterName=private
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=20
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=pmi2
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=100
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
SlurmdTimeout=40
MessageTimeout=20
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
MinJobAge={job_age}
Prolog={folder}/prolog
NodeName=DEFAULT CPUs=1 RealMemory=3000
NodeName=n1 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]}
NodeName=n2 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[4]}
NodeName=n3 NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[5]} Features=large
PartitionName=DEFAULT Nodes=ALL State=UP PreemptMode=OFF
PartitionName=work Default=YES
PartitionName=short MaxTime=3
PartitionName=spot PreemptMode=CANCEL
PartitionName=requeue PreemptMode=REQUEUE
PartitionName=urgent PriorityTier=10
{accounting}
"""
ACCOUNTING = """\
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort={ports[2]}
AccountingStoragePass={folder}/munge.socket
AccountingStorageEnforce=associations,limits,qos
PartitionName=guarded Nodes=ALL AllowQos=few PreemptMode=OFF
"""
PROLOG = """\
#!/bin/sh
! /bin/rm {folder}/fail-once 2>/dev/null
"""
DATABASE = """\
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoInAddrAny
DbdHost=localhost
DbdAddr=127.0.0.1
DbdPort={ports[2]}
SlurmUser={user}
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort={ports[3]}
StorageUser=root
"""


def program(name):
    found = shutil.which(name, path=SEARCHED)
    assert found, f"{name} is missing; .ci/run names the packages to install"
    return found


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def listening(keeper):
    """The addresses of a daemon."""
    addresses = []
    for child in keeper.children():
        with suppress(psutil.NoSuchProcess):
            if child.name() != "slurmstepd":
                addresses += [link.laddr.ip for link in child.net_connections() if link.status == "LISTEN"]
    return addresses


class Cluster:
    """`env` puts wrappers first on PATH, since Snakemake's executor drops SLURM_CONF."""

    def __init__(self, stack, accounting, job_age=3600):
        self._stack, self.folder = stack, Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        self.env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}"}
        folder, user, ports = self.folder, getpass.getuser(), free_ports(6)
        known = {"folder": folder, "user": user, "ports": ports, "host": socket.gethostname().split(".")[0]}
        known["job_age"] = job_age
        folder.chmod(0o755)
        self._write("prolog", PROLOG.format(**known), 0o755)
        self._write("slurm.conf", SLURM.format(accounting=ACCOUNTING.format(**known) * accounting, **known), 0o644)
        self._write("slurmdbd.conf", DATABASE.format(**known), 0o600)
        self._write("munge.key", os.urandom(64).hex(), 0o600)
        for name in CLIENTS:
            line = f'SLURM_CONF={shlex.quote(str(folder))}/slurm.conf exec {program(name)} "$@"'
            self._write(f"bin/{name}", f"#!/bin/sh\n{line}\n", 0o755)
        kept = 'PATH="$PATH" PYTHONPATH="$PYTHONPATH" HOME="$HOME"'  # to find this cluster and this clone
        self._write("bare/sbatch", f'#!/bin/sh\nexec env -i {kept} {folder}/bin/sbatch "$@"\n', 0o755)
        self.env_without_export = {"PATH": f"{folder}/bare:{self.env['PATH']}"}
        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        self._serve("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists)
        if accounting:
            self._start_accounting(user, ports[3])
        self._serve("slurmctld", "-D")
        self._nodes = {}
        self.start_nodes(*NODES)

    def start_nodes(self, *names):
        self._nodes |= {name: self._serve("slurmd", "-D", "-N", name) for name in names}
        wait_for(lambda: self.ask("sinfo", "--noheader", "--format=%t", check=False) == "idle")

    def lose_node(self, name):
        """Kill a node's daemon and all of its jobs at one stroke, as a power cut would."""
        self._stop(self._nodes[name])

    @contextmanager
    def failing_prolog(self):
        """The next job's prolog fails, upon which SLURM drains its node."""
        (self.folder / "fail-once").touch()
        try:
            yield
        finally:
            for name in self.ask("sinfo", "--noheader", "--Node", "--states=drain", "--format=%N").split()[:1]:
                self.ask("scontrol", "update", f"nodename={name}", "state=resume")

    def env_without(self, *clients):
        """As at a site that has not installed them."""
        (folder := Path("programs").absolute()).mkdir()
        for source in filter(Path.is_dir, map(Path, self.env["PATH"].split(":"))):
            for path in source.iterdir():
                if path.name not in clients and not (folder / path.name).is_symlink():
                    (folder / path.name).symlink_to(path)
        return {"PATH": str(folder)}

    def _start_accounting(self, user, port):
        options = ["--no-defaults", f"--datadir={self.folder}/database", f"--user={user}", "--innodb-log-file-size=8M"]
        subprocess.run([program("mariadb-install-db"), *options, "--skip-test-db"], check=True, capture_output=True)
        place = [f"--socket={self.folder}/database.socket", "--bind-address=127.0.0.1", f"--port={port}"]
        self._serve("mariadbd", *options, *place, "--skip-grant-tables")
        wait_for((self.folder / "database.socket").exists)
        self._start_slurmdbd()
        for entry in (
            ["cluster", "private"],
            ["qos", "few", "MaxSubmitJobsPerUser=1", "MaxWall=2"],
            ["qos", "none", "MaxSubmitJobsPerUser=0"],
            ["account", "quake"],
            ["user", user, "account=quake", "qos=normal,few,none", "defaultqos=normal"],
        ):
            self.ask("sacctmgr", "--immediate", "add", *entry)

    def _start_slurmdbd(self):
        self._slurmdbd = self._serve("slurmdbd", "-D")
        wait_for(lambda: listening(self._slurmdbd))

    @contextmanager
    def accounting_down(self):
        self._stop(self._slurmdbd)
        try:
            yield
        finally:
            self._start_slurmdbd()

    def _write(self, name, text, mode):
        (path := self.folder / name).parent.mkdir(exist_ok=True)
        path.write_text(text)
        path.chmod(mode)

    def _serve(self, name, *options):
        log = self._stack.enter_context((self.folder / f"{name}.log").open("a"))
        env = os.environ | {"SLURM_CONF": f"{self.folder}/slurm.conf"}
        command = [sys.executable, Path(__file__).with_name("keeper.py"), program(name), *options]
        streams = {"stdin": subprocess.PIPE, "stdout": log, "stderr": log}
        keeper = psutil.Popen(command, env=env, cwd=self.folder, start_new_session=True, **streams)
        self._stack.callback(self._stop, keeper)
        return keeper

    @staticmethod
    def _stop(keeper):
        if not keeper.stdin.closed:
            addresses = listening(keeper)
            keeper.stdin.close()
            keeper.wait(120)
            assert all(ipaddress.ip_address(address).is_loopback for address in addresses), (keeper.args, addresses)

    def ask(self, name, *options, check=True, env=None):
        command, env = [self.folder / "bin" / name, *options], os.environ | (env or {})
        done = subprocess.run(command, capture_output=True, text=True, timeout=90, env=env)
        assert not (check and done.returncode), done.stderr + done.stdout
        return done.stdout.strip()

    def jobs(self):
        return self.ask("squeue", "--noheader", "--format=%i").split()

    def cancel_all(self):
        if jobs := self.jobs():
            self.ask("scancel", *jobs)
        wait_for(lambda: not self.jobs())


@pytest.fixture(scope="session")
def _own_network():
    """With the right to, the tests take a network of their own: srun listens on every address, whatever it is told."""
    if ctypes.CDLL(None).unshare(CLONE_NEWNET) == 0:
        with socket.socket() as handle:
            fcntl.ioctl(handle, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
            # SLURM resolves no name on a host whose only address is 127.0.0.1.
            address = struct.pack("16sH2x4s16x", b"lo:1", socket.AF_INET, socket.inet_aton("127.0.0.2"))
            fcntl.ioctl(handle, SIOCSIFADDR, address)


@pytest.fixture(scope="session")
def _shared_cluster(_own_network):
    with ExitStack() as stack:
        yield Cluster(stack, accounting=True)


@pytest.fixture
def cluster(_shared_cluster):
    yield _shared_cluster
    _shared_cluster.cancel_all()


@pytest.fixture
def unaccounted(_own_network):
    with ExitStack() as stack:
        yield Cluster(stack, accounting=False)


@pytest.fixture
def forgetful(_own_network):
    """SLURM 22.05 takes this MinJobAge for 2 s, whatever its manual says."""
    with ExitStack() as stack:
        yield Cluster(stack, accounting=False, job_age=0)
