"""What fragilis tells its user short of stopping. Code decides by a finding's code and level, never by its words."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from enum import StrEnum


class Level(StrEnum):
    NOTE = "note"
    """Worth knowing. It puts no number in doubt."""
    DOUBT = "doubt"
    """A limit of the sample or of the inputs. The numbers stand, and carry it wherever they are shown."""
    UNSUPPORTED = "unsupported"
    """The numbers that it bears on cannot be relied on, and no check passes on them."""


@dataclass(frozen=True)
class Finding:
    code: str
    """The kind of finding, in lower case with hyphens, such as `extrapolated-hazard`."""
    level: Level
    problem: str
    remedy: str = ""
    subject: str = ""
    """What it concerns: a file, a key of the study, or a model."""

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}" if self.subject else self.text

    @property
    def text(self) -> str:
        """The problem and the remedy, as sentences."""
        return f"{sentence(self.problem)} {sentence(self.remedy)}".strip()

    @property
    def in_full(self) -> str:
        """With its level and code, for a file that has room only for text."""
        return f"{self} [{self.level}, {self.code}]"

    @property
    def is_warning(self) -> bool:
        return self.level != Level.NOTE

    def about(self, subject: object) -> "Finding":
        """The same finding, with a file or key in front of its subject."""
        return replace(self, subject=f"{subject}: {self.subject}" if self.subject else str(subject))


def sentence(text: str) -> str:
    return text if not text or text.endswith((".", "?")) else f"{text}."


def note(code: str, problem: str, remedy: str = "", *, subject: str = "") -> Finding:
    return Finding(code, Level.NOTE, problem, remedy, subject)


def doubt(code: str, problem: str, remedy: str, *, subject: str = "") -> Finding:
    return Finding(code, Level.DOUBT, problem, remedy, subject)


def unsupported(code: str, problem: str, remedy: str, *, subject: str = "") -> Finding:
    return Finding(code, Level.UNSUPPORTED, problem, remedy, subject)


def unsupported_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.level == Level.UNSUPPORTED]


def warnings_among(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.is_warning]


def to_json(findings: Iterable[Finding]) -> list[dict[str, str]]:
    """Each finding once, as JSON can hold it."""
    return [
        {field.name: str(getattr(finding, field.name)) for field in fields(Finding)}
        for finding in dict.fromkeys(findings)
    ]


def from_json(stored: Iterable[Mapping[str, str]]) -> list[Finding]:
    return [
        Finding(each["code"], Level(each["level"]), each["problem"], each["remedy"], each["subject"]) for each in stored
    ]


_collected: ContextVar[list[Finding] | None] = ContextVar("findings", default=None)


def tell(finding: Finding) -> None:
    """Hand a finding to the innermost `collected_findings`, if there is one."""
    findings = _collected.get()
    if findings is not None and finding not in findings:
        findings.append(finding)


@contextmanager
def collected_findings() -> Iterator[list[Finding]]:
    findings: list[Finding] = []
    token = _collected.set(findings)
    try:
        yield findings
    finally:
        _collected.reset(token)
