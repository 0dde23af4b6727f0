"""What a SLURM cluster allows a job. sbatch accepts many jobs that can never start, and leaves them pending."""

import argparse
import getpass
import math
import os
import re
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from fragilis.errors import InputError, hint, listed

_SECONDS = 30
_QUEUE_IS_FULL = re.compile(r"\w*(Max|Grp)SubmitJob\w*|temporarily unable to accept job|temporarily unavailable")


def ask(*command: str) -> str:
    try:
        answer = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"SLURM does not answer: `{shlex.join(command)}` took over {_SECONDS} s") from None
    if answer.returncode:
        raise InputError(f"`{shlex.join(command)}` failed: {(answer.stderr or answer.stdout).strip()}")
    return answer.stdout


def full_queue(refusal: str) -> str:
    """If sbatch refused a job only because too many are in the queue, its words for that."""
    return found[0] if (found := _QUEUE_IS_FULL.search(refusal)) else ""


def minutes_of(text: str) -> float:
    """A time in any of sbatch's forms. No limit is infinite."""
    if not (match := re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text)):
        return math.inf
    parts = [int(part) for part in match[2].split(":")]
    units = (60, 1, 1 / 60) if match[1] or len(parts) == 3 else (1, 1 / 60)
    return 1440 * int(match[1] or 0) + sum(part * unit for part, unit in zip(parts, units))


@dataclass(frozen=True)
class Request:
    """The options of an sbatch command on which its limits depend. What is not given is empty."""

    partition: str
    account: str
    qos: str
    clusters: str
    time: str
    mem_per_cpu: str

    @classmethod
    def of(cls, options: Sequence[str]) -> "Request":
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        for name, letter in {"partition": "p", "account": "A", "qos": "q", "clusters": "M"}.items():
            parser.add_argument(f"--{name}", f"-{letter}", nargs="?", default=os.getenv(f"SBATCH_{name.upper()}", ""))
        parser.add_argument("--time", "-t", nargs="?")
        parser.add_argument("--mem-per-cpu", nargs="?")
        return cls(**{name: value or "" for name, value in vars(parser.parse_known_args(options)[0]).items()})

    @property
    def minutes(self) -> float:
        """0 if the partition's default is to hold."""
        return minutes_of(self.time) if self.time else 0


def longest_job(request: Request) -> float:
    """In minutes. Of several partitions the shortest counts, so that a job can start in any."""
    if request.clusters:
        return math.inf
    qos, limits = _qos_of(request), []
    for partition in _partitions_of(request):
        wall, flags = _qos_limits().get(qos, ("", ""))
        partition_wall, _ = _qos_limits().get(partition.get("QoS", ""), ("", ""))
        # Of these, the first that is set holds, even if a later one is shorter.
        walls = [wall, partition_wall] if "OverPartQOS" in flags else [partition_wall, wall]
        limits.append(minutes_of(next(filter(None, [*walls, _association(request)[0]]), "")))
        if "PartitionTimeLimit" not in flags:
            limits.append(minutes_of(partition.get("MaxTime", "")))
    return min(limits, default=math.inf)


def check_partitions(request: Request) -> None:
    if request.clusters:
        return
    for name in filter(None, request.partition.split(",")):
        if name not in _partitions():
            raise InputError(f"the cluster has no partition {name!r}; {hint(name, _partitions())}")
    qos, partitions = _qos_of(request), _partitions_of(request)
    if qos and partitions and not any(_allows(partition, qos) for partition in partitions):
        allowed = [name for name in _qos_limits() if _allows(partitions[0], name)]
        raise InputError(
            f"the partition {partitions[0]['PartitionName']} does not run jobs of the qos {qos!r}; "
            f"add qos=NAME to --default-resources, with one of: {listed(allowed)}"
        )


def _allows(partition: dict[str, str], qos: str) -> bool:
    allowed = partition.get("AllowQos", "ALL").split(",")
    return (allowed == ["ALL"] or qos in allowed) and qos not in partition.get("DenyQos", "").split(",")


@cache
def _partitions() -> dict[str, dict[str, str]]:
    lines = ask("scontrol", "--all", "--oneliner", "show", "partition").splitlines()
    described = [dict(re.findall(r"(\w+)=(\S*)", line)) for line in lines]
    return {fields["PartitionName"]: fields for fields in described if "PartitionName" in fields}


def _partitions_of(request: Request) -> list[dict[str, str]]:
    if not request.partition:
        return [fields for fields in _partitions().values() if fields.get("Default") == "YES"]
    return [_partitions()[name] for name in request.partition.split(",") if name in _partitions()]


@cache
def _accounting(*query: str) -> list[list[str]]:
    """Nothing where accounting is off, or hidden from users."""
    try:
        return [line.split("|") for line in ask("sacctmgr", "--noheader", "--parsable2", "show", *query).splitlines()]
    except (InputError, FileNotFoundError):
        return []


def _qos_limits() -> dict[str, tuple[str, str]]:
    return {row[0]: (row[1], row[2]) for row in _accounting("qos", "format=name,maxwall,flags") if len(row) == 3}


@cache
def configured(setting: str) -> str:
    found = re.search(rf"^{setting}\s*=\s*(\S+)", ask("scontrol", "show", "config"), re.MULTILINE)
    return found[1] if found else ""


def _association(request: Request) -> list[str]:
    """The user's time limit, default qos and allowed ones under the account."""
    user, cluster = getpass.getuser(), f"cluster={configured('ClusterName')}"
    default_account = next(iter(_accounting("user", user, "format=defaultaccount")), [""])[0]
    rows = _accounting("association", f"user={user}", cluster, "format=account,partition,maxwall,defaultqos,qos")
    for partition in (request.partition, ""):
        for row in rows:
            if row[:2] == [(request.account or default_account).lower(), partition]:
                return row[2:]
    return ["", "", ""]


def _qos_of(request: Request) -> str:
    """Empty if it is not known, as where the site chooses one at submission."""
    if request.qos or configured("JobSubmitPlugins") not in ("", "(null)"):
        return request.qos.lower()
    _, default, allowed = _association(request)
    return default or ("normal" if "," in allowed else allowed)
