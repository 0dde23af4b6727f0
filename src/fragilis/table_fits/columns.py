"""Which column of a table of results holds what."""

import re
from dataclasses import dataclass, fields

from fragilis.errors import InputError, hint, listed
from fragilis.files.cells import half_width, truth
from fragilis.files.code_pages import printable, require_readable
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
    "demand": rf"{_RATIO}|drift|\b(\w?is?dr|m?sdr|idr\w+|edp|demand|disp\w*|ductility|rotation|pfa|theta|θ\w*|dm)\b",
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
_COLLAPSED_WORDS = re.compile(r"c|collapsed?|fail(ed|ure)?|unstable|(dynamic )?instability")
_STANDING_WORDS = re.compile(
    r"nc|(no|non|not) ?collapsed?|ok|stable|survived|converged|completed?|success|safe|pass(ed)?"
)


@dataclass(frozen=True)
class ColumnChoice:
    """The columns that the user names, each by its heading or its position from 1."""

    im: str | None = None
    demand: str | None = None
    record: str | None = None
    collapsed: str | None = None
    runs: str | None = None
    exceeded: str | None = None


class Columns:
    """Finds each role's column, and remembers which are taken."""

    def __init__(self, table: Table, choice: ColumnChoice) -> None:
        self.table = table
        self.words = [words_of(heading) for heading in table.headings]
        named = {field.name: getattr(choice, field.name) for field in fields(choice)}
        self.taken = {role: self._named(role, name) for role, name in named.items() if name is not None}
        if len(set(self.taken.values())) < len(self.taken):
            raise InputError(f"{table.where}: two of {listed('--' + role for role in self.taken)} name the same column")

    def _named(self, role: str, name: str) -> int:
        headings = self.table.headings
        for spelling in (str.strip, words_of, column_name):
            matches = [index for index, heading in enumerate(headings) if spelling(heading) == spelling(name)]
            if len(matches) == 1:
                return matches[0]
        if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(headings):
            return int(name) - 1
        for heading in headings:
            require_readable(heading, self.table.where)
        raise InputError(
            f"{self.table.where}: --{role} is {name!r}, which names no single column; {hint(name, headings)}"
        )

    def free(self) -> list[int]:
        return [index for index in range(len(self.words)) if index not in self.taken.values()]

    def candidates(self, role: str) -> list[int]:
        """The columns whose headings suggest a role, with the surest kind of heading shutting out the others."""
        table, free = self.table, self.free()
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
            return 2 * sum(collapse_flag(cell) is not None for cell in cells if cell) >= sum(map(bool, cells))
        return any(re.fullmatch("collapsed?", words_of(cell)) for cell in cells) and not self.table.is_numeric(index)

    def find(self, role: str) -> int | None:
        if role not in self.taken and (found := self.candidates(role)):
            if len(found) > 1:
                raise InputError(
                    f"{self.table.where}: the columns {self.listed(found)} could each hold the {_MEANINGS[role]}; "
                    f"choose one with --{role}"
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
        return listed((repr(printable(self.table.headings[index])) for index in columns), 12)

    def counts_standing(self, index: int) -> bool:
        """Whether a heading such as `survived` or `no collapse` counts or marks the opposite of a collapse."""
        # `No. collapses` is a number of collapses.
        if re.match(r"(?i)no(\.| of |[ _]collapses)", self.table.headings[index]):
            return False
        if self.words[index].startswith("no ") and any(re.fullmatch(f"no {_RUN}", words) for words in self.words):
            return False
        return re.search(_STANDING, self.words[index]) is not None

    def collapses(self) -> list[bool] | None:
        """Whether each row collapsed, if a column says so."""
        if (index := self.find("collapsed")) is None:
            return None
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
