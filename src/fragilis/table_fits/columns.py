"""Which column of a table of results holds what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from fragilis.errors import InputError, hint, listed
from fragilis.files.cells import half_width, truth
from fragilis.files.headings import column_name, measure_in, split_unit, words_of
from fragilis.files.tables import Table

_COUNT = r"(n|no|num|nb|nr|number|count|total)( of)?"
_RUN = (
    r"(gms?|ground ?motions?|motions?|rec(ord)?s?|runs?|analys[ie]s|trials?|eqs?|earthquakes?|samples?|sims?|tot(al)?)"
)
_RATIO = r"\b(dcr|d c|demand (to )?capacity)\b"
_COLLAPSE = r"collaps|colaps|collass|instab|倒塌|^(is )?(c|col|coll)( flag)?$"
_STANDING = r"\b(no|non|not|un) ?collaps|surviv|\bstable|^(is )?converge|^(nc|ok|success\w*|completed?|finished)$"
_PATTERNS = {
    "im": r"^(im|iml|ims)\b|\bintensit|\bim$",
    "demand": rf"{_RATIO}|drift"
    r"|\b(\w?is?dr|m?sdr|idr\w+|pid|edp|demand|disp\w*|ductility|rotation|pfa|theta|θ\w*|dm)\b",
    "record": r"^(record|rec|gmr?|ground ?motion|motion|eq|earthquake|rsn|accelerogram|file)s?"
    r"( ?(id|name|no|number|record))?( x)?$",
    "runs": rf"^(total )?({_COUNT} ?)?{_RUN}( count| run| total)?$|^{_COUNT}$",
    "exceeded": r"exceed|\bexc\b|collaps|colaps|fail|damaged|^(k|z|(n|num) ?(c|col|coll|f|exc?))$",
}
_FALLBACKS = {"im": r"\b(level|stripe|acc\w*|capacit(y|ies))\b", "record": r"^(name|id|event|curve)$"}
_RELEASED_NAMES = {"demand": "dcr", "runs": "n"}
_MEANINGS = {
    "im": "intensities",
    "demand": "demands",
    "record": "records' names",
    "runs": "numbers of analyses",
    "exceeded": "numbers of exceedances",
    "collapsed": "collapse flags",
}
_SEVERAL = {"demand": ", or repeat it for the largest of several", "collapsed": ", or repeat it for any of several"}
_COLLAPSED_WORDS = re.compile(r"c|collapsed?|fail(ed|ure)?|unstable|(dynamic )?instability")
_STANDING_WORDS = re.compile(
    r"nc|(no|non|not) ?collapsed?|ok|stable|survived|converged|completed?|success|safe|pass(ed)?"
)


@dataclass(frozen=True)
class ColumnChoice:
    """The columns that the user names, each by its heading or its position from 1."""

    im: str | None = None
    demand: Sequence[str] = ()
    """The largest of them counts. Like `collapsed` and `group`, they may be patterns such as `drift*`, or `none`."""
    record: str | None = None
    collapsed: Sequence[str] = ()
    runs: str | None = None
    exceeded: str | None = None
    group: Sequence[str] = ()
    blank: str | None = None
    """What an empty cell of a wide table stands for: `collapse` or `not-run`."""


class Columns:
    """Finds each role's column, and remembers which are taken."""

    def __init__(self, table: Table, choice: ColumnChoice) -> None:
        self.table, self.choice = table, choice
        self.words = [words_of(heading) for heading in table.headings]
        single = {"im": choice.im, "record": choice.record, "runs": choice.runs, "exceeded": choice.exceeded}
        several = {"demand": choice.demand, "collapsed": choice.collapsed, "group": choice.group}
        self.named = {role: [self._named(role, name)] for role, name in single.items() if name is not None}
        self.named |= {role: self._all_named(role, names) for role, names in several.items() if names}
        self.taken = {role: found[0] for role, found in self.named.items() if found and role != "group"}
        every = [index for found in self.named.values() for index in found]
        if len(set(every)) < len(every):
            raise InputError(f"{table.where}: two of {listed('--' + role for role in self.named)} name the same column")

    def _all_named(self, role: str, names: Sequence[str]) -> list[int]:
        found = []
        for name in names:
            matches = [
                at for at, heading in enumerate(self.table.headings) if fnmatchcase(heading.lower(), name.lower())
            ]
            if "*" in name and matches:
                found += matches
            elif name.lower() != "none":
                found.append(self._named(role, name))
        return list(dict.fromkeys(found))

    def all_of(self, role: str) -> list[int]:
        """The columns of a role that may have several."""
        return self.named.get(role) or ([] if (index := self.find(role)) is None else [index])

    def _named(self, role: str, name: str) -> int:
        headings = self.table.headings
        for spelling in (str.strip, words_of, column_name):
            matches = [index for index, heading in enumerate(headings) if spelling(heading) == spelling(name)]
            if len(matches) == 1:
                return matches[0]
        if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(headings):
            return int(name) - 1
        raise InputError(
            f"{self.table.where}: --{role} is {name!r}, which names no single column; {hint(name, headings)}"
        )

    def free(self) -> list[int]:
        used = {*self.taken.values(), *(index for found in self.named.values() for index in found)}
        return [index for index in range(len(self.words)) if index not in used]

    def candidates(self, role: str) -> list[int]:
        """The columns whose headings suggest a role, with the surest kind of heading shutting out the others."""
        table, free = self.table, [] if role in self.named else self.free()
        if exact := [index for index in free if table.names[index] == _RELEASED_NAMES.get(role, role)]:
            return exact
        if role == "collapsed":
            return [index for index in free if self._marks_collapses(index)]
        free = [index for index in free if role == "record" or table.is_numeric(index)]
        found = [index for index in free if re.search(_PATTERNS[role], self._name(index))]
        if role == "im":
            found = [index for index in free if index in found or measure_in(table.headings[index])]
        elif role == "demand":
            found = [
                index
                for index in found
                if not re.search(r"\bres(idual)?\b|\bridr\b|limit|threshold", self.words[index])
            ]
        elif role == "exceeded":
            found = [index for index in found if not self.counts_standing(index)]
        return found or [
            index for index in free if role in _FALLBACKS and re.search(_FALLBACKS[role], self.words[index])
        ]

    def _name(self, index: int) -> str:
        return words_of(split_unit(self.table.headings[index])[0])

    def _marks_collapses(self, index: int) -> bool:
        cells = self.table.cells(index)
        if re.search(_COLLAPSE, self.words[index]):
            # `collapse drift` holds numbers of its own. A flag with a damaged cell is still a flag.
            flags = sum(collapse_flag(cell) is not None for cell in cells if cell)
            in_other_words = len(set(cells)) == 2 and not self.table.is_numeric(index)
            return 2 * flags >= sum(map(bool, cells)) or in_other_words
        return any(re.fullmatch("collapsed?", words_of(cell)) for cell in cells) and not self.table.is_numeric(index)

    def find(self, role: str) -> int | None:
        if role not in self.taken and (found := self.candidates(role)):
            if len(found) > 1:
                raise InputError(
                    f"{self.table.where}: the columns {self.listed(found)} could each hold the {_MEANINGS[role]}; "
                    f"choose one with --{role}{_SEVERAL.get(role, '')}"
                )
            self.taken[role] = found[0]
        return self.taken.get(role)

    def require(self, role: str) -> int:
        if (index := self.find(role)) is None:
            raise self.missing(role)
        return index

    def missing(self, role: str) -> InputError:
        return InputError(
            f"{self.table.where}: found no column of {_MEANINGS[role]} among {self.listed(range(len(self.words)))}; "
            f"name it with --{role}, by its heading or its position"
        )

    def listed(self, columns: "list[int] | range") -> str:
        return listed((repr(self.table.headings[index]) for index in columns), 12)

    def counts_standing(self, index: int) -> bool:
        """Whether a heading such as `survived` or `no collapse` counts or marks the opposite of a collapse."""
        # `No. collapses` is a number of collapses.
        if re.match(r"(?i)no(\.| of |[ _]collapses)", self.table.headings[index]):
            return False
        if self.words[index].startswith("no ") and any(re.fullmatch(f"no {_RUN}", words) for words in self.words):
            return False
        return re.search(_STANDING, self.words[index]) is not None

    def collapses(self) -> list[bool] | None:
        """Whether each row collapsed, if any column says so."""
        marked = [self._flags(index) for index in self.all_of("collapsed")]
        return [any(flags) for flags in zip(*marked)] if marked else None

    def _flags(self, index: int) -> list[bool]:
        flags = []
        for row, cell in enumerate(self.table.cells(index)):
            if (flag := collapse_flag(cell)) is None:
                raise self.table.error(
                    row, f"{self.table.headings[index]} is {cell!r}; write 1 or 0, true or false, yes or no"
                )
            flags.append(flag != (self.counts_standing(index) and truth(cell) is not None))
        return flags


def collapse_flag(cell: str) -> bool | None:
    """Yes or no, or an outcome in words; None for anything else."""
    if (flag := truth(cell)) is not None:
        return flag
    return True if says_collapse(cell) else False if _STANDING_WORDS.fullmatch(words_of(cell)) else None


def says_collapse(cell: str) -> bool:
    return _COLLAPSED_WORDS.fullmatch(half_width(cell).lower().rstrip(".")) is not None


def is_ratio(text: str) -> bool:
    """Whether a heading or title says that the demands are already divided by their capacity."""
    return re.search(_RATIO, words_of(text)) is not None
