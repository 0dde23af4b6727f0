"""Text that is not Unicode. A few names cannot tell one code page from another, so none is guessed.

Bytes that do not read as Western European text are kept as private-use characters. They do no harm in a title or a
comment, and `require_readable` asks for the encoding if they turn up in a name.
"""

import contextlib
import re

from fragilis.errors import InputError, note

_PRIVATE = 0xF700
_UNREAD = re.compile("[\uf780-\uf7ff]")
_DECLARED = re.compile(rb"^[\"' ]*#[^\n]*?coding *[:=] *([-\w]{2,30})", re.MULTILINE)
_LIKELY_PAGES = {
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1250": "Central European",
    "gbk": "Chinese",
    "big5": "traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
# Ð, Ý, Þ, ð, ý and þ are left out: Turkish has Ğ, İ, Ş, ğ, ı and ş in their places.
_SMALL, _CAPITAL = "ß-ïñ-öø-üÿ", "À-ÏÑ-ÖØ-Ü"
_WESTERN = re.compile(
    rf"(?<=[A-Za-z])(?:[{_SMALL}]{{1,2}}|[{_CAPITAL}]{{1,2}})(?![À-ÿ])"
    rf"|(?<![À-ÿ])[{_SMALL}{_CAPITAL}](?![À-ÿ])"
    r"|(?<![^\x00-\x7f])(?:[–—’…°±×·µ€£§©®]|(?<![A-Za-z])[‘“«¿¡•]|[”»²³ºª½‰](?![A-Za-z]))(?![^\x00-\x7f])"
    r"|\xa0"
)


def decode_code_page(data: bytes, where: object) -> str:
    """By the file's own `# encoding:` line, or else as Windows-1252 if that gives Western European words."""
    if declared := _DECLARED.search(data[:300]):
        name = declared[1].decode()
        try:
            return data.decode(name)
        except (LookupError, ValueError):
            raise InputError(f"{where}: the file names the encoding {name!r}, but cannot be read in it") from None
    text = data.decode("cp1252", errors="replace")
    if _WESTERN.sub("", text).isascii():
        note(f"{where}: not UTF-8, so read as Windows-1252. If accented letters look wrong, save it as UTF-8.")
        return text
    return data.decode("latin-1").translate({byte: _PRIVATE + byte for byte in range(0x80, 0x100)})


def is_readable(text: str) -> bool:
    return _UNREAD.search(text) is None


def printable(text: str) -> str:
    return _UNREAD.sub("\ufffd", text)


def require_readable(text: str, where: object) -> None:
    """Ask for the encoding of a name that has letters of an unknown code page, and show it in the likely ones."""
    if is_readable(text):
        return
    data = bytes(ord(letter) % 256 for letter in text[:40])
    choices = []
    for page, script in _LIKELY_PAGES.items():
        with contextlib.suppress(UnicodeDecodeError):
            choices.append(f"{data.decode(page)!r} in {page} ({script})")
    raise InputError(
        f"{where}: the file is not UTF-8, and its encoding is unknown. Save it as UTF-8, or name the encoding in a "
        f"first line such as '# encoding: cp1251'. The text reads {', '.join(choices) or repr(printable(text[:40]))}"
    )
