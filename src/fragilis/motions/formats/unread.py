"""Formats that are recognised but not read, each with a way to get at its records."""

import re
from dataclasses import dataclass

_OBSPY = (
    "remove the instrument's response and write text with ObsPy: "
    "`trace = obspy.read(FILE)[0]`, then `numpy.savetxt(OUT, numpy.c_[trace.times(), trace.data])`"
)
_GMPROCESS = "convert it with the USGS's gmprocess, or save the times and one component as two columns of text"
_TO_TEXT = "load it in the program that wrote it, and save the times and accelerations as two columns of text"
_CORRECTED = "use the corrected (V2) file of the same recording, or process this one with the USGS's gmprocess or PRISM"


@dataclass(frozen=True)
class Unread:
    name: str
    advice: str
    companion: bool = False
    """Whether it usually lies beside a file that is read, so that nothing is lost by passing it over."""


_SIGNATURES = (
    (
        rb"[0-9 ]{6}[DRQM][ \0][ -~]{12}[\0-\x08]|[0-9 ]{6}[DRQM][ \0][ -~]{12}.[\0-\x08]|MS\x03",
        Unread("miniSEED", _OBSPY),
    ),
    (rb"\d{6}V 01[01]", Unread("SEED", _OBSPY)),
    (rb".{304}(\x06\0\0\0|\0\0\0\x06).{132}.{0,192}-12345", Unread("SAC", _OBSPY)),
    (
        rb"(\s+-?[\d.]+(e[-+]\d+)?){0,5}\s+-12345\.0.{0,600}-12345\.0.{0,600}-12345\.0",
        Unread("alphanumeric SAC", _OBSPY),
    ),
    (rb"(.{0,300}\n)?WID[12] ", Unread("GSE", _OBSPY)),
    (rb"KMI|\x01.{15}KMI", Unread("Kinemetrics EVT", _OBSPY)),
    (rb"\x89HDF", Unread("HDF5 or ASDF", f"{_TO_TEXT} (h5py and pyasdf read it)")),
    (rb"MATLAB \d", Unread("MATLAB", f"{_TO_TEXT}, with `writematrix`")),
    (rb"\x93NUMPY", Unread("NumPy", f"{_TO_TEXT}, with `numpy.savetxt`")),
    (rb"\xd0\xcf\x11\xe0", Unread("old Excel or Word", "save it as .xlsx or .csv")),
    (
        rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar",
        Unread("gzip, tar, 7z or RAR", "unpack it, and give the folder"),
    ),
    (rb"\s*<(!doctype )?html", Unread("HTML", "it is a web page, as a failed download leaves; fetch it again", True)),
    (rb".{0,900}ARCHIVO ESTANDAR DE ACELERACION", Unread("UNAM ASA", _GMPROCESS)),
    (rb"\* VOL\dDS FILE", Unread("BHRC", _GMPROCESS)),
    (
        rb"\s*response (and fourier amplitude )?spectra[^\n]{0,70}\n[^\n]{0,3}corrected acc",
        Unread("CSMIP V3", "it holds response spectra; use the V2 file", True),
    ),
    (rb"\s*response spectra[^\n]*\(Format v", Unread("COSMOS V3", "it holds response spectra; use the V2 file", True)),
    (rb"\s*(raw|uncorrected) acc[^\n]*\(Format v", Unread("COSMOS V0 or V1 (uncorrected)", _CORRECTED, True)),
    (rb"\s*uncorrected accelerogram [^\n]*\n\s*site", Unread("GeoNet V1A (uncorrected)", _CORRECTED, True)),
    (rb"\s*uncorrected accelerogram data.{0,900}chan +\d", Unread("CSMIP V1 (uncorrected)", _CORRECTED, True)),
    (rb"[^\n]{0,20}(\n[^\n]{0,20})?(corrected )?accelerogram.{0,200}volume +I", Unread("USC or Caltech", _GMPROCESS)),
    (rb"\s*file +\d+ of uncorrected accelerogram", Unread("USC or Caltech", _GMPROCESS)),
)


def unread_format(data: bytes) -> Unread | None:
    start = data[:2000]
    for signature, unread in _SIGNATURES:
        if re.match(signature, start, re.DOTALL | (re.IGNORECASE if signature.startswith((rb"\s*", b"[^")) else 0)):
            return unread
    return None
