"""What `fragilis run` shows of Snakemake's log."""

import logging
import sys
from pathlib import Path

_CHATTER = (
    "Assuming unrestricted",
    "Building DAG",
    "Using shell",
    "Select jobs to",
    "Execute ",
    "Activating ",
    "Conda environments: ignored",
    "Removing temporary",
    "Touching output",
    "Complete log",
    "Elapsed time",
    "RuleException",
    "Trying to restart",
)
_LAST_LINES = 20


class PlainMessages(logging.Filter):
    """Drops what --quiet does not reach, and gives the cause of a failed job, which --quiet would hide."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if getattr(record, "event", None) == "job_error":
            logs = [Path(name) for name in getattr(record, "log", ()) if Path(name).is_file()]
            lines = logs[0].read_text(errors="replace").splitlines()[-_LAST_LINES:] if logs else []
            cause = "\n".join(lines) or str(getattr(record, "rule_msg", None) or record.msg).strip()
            if cause not in self._shown:
                self._shown.add(cause)
                print(f"A job failed{f' (its log is {logs[0]})' if logs else ''}:\n{cause}", file=sys.stderr)
        return not str(record.msg).startswith(_CHATTER)
