"""One motion, given in g, written in each record format as its agency lays it out."""

import numpy as np
from studies import G, at2

DT = 0.01


def fields(values, layout, per_line):
    return ["".join(format(v, layout) for v in values[i : i + per_line]) for i in range(0, len(values), per_line)]


def peer(samples):
    return at2(samples, DT)


def old_peer(samples):
    lines = at2(samples, DT, quantity="ACCELERATION TIME HISTORY IN UNITS OF G").split("\n")
    return "\n".join([*lines[:3], f"{len(samples)}    {DT:.4f}    NPTS, DT", *lines[4:]])


def fortran_peer(samples):
    """With D exponents, no room between negative numbers, and a trailer."""
    rows = fields(samples, "14.7E", 5)
    return "\n".join([*at2(samples, DT).split("\n")[:4], *(row.replace("E", "D") for row in rows), "*** End Data ***"])


def esm(samples, kind="ACCELERATION", stream="HNE"):
    header = {"EVENT_ID": "XX-1", "STATION_CODE": "ABC", "MAGNITUDE_W": 6.1, "SAMPLING_INTERVAL_S": DT}
    header |= {"NDATA": len(samples), "STREAM": stream, "UNITS": "cm/s^2", "DATA_TYPE": kind, "USER5": ""}
    return "\n".join([*(f"{key}: {value}" for key, value in header.items()), *fields(samples * G * 100, ".6f", 1)])


def csmip(samples, channels=("90 DEG",)):
    lines = []
    for number, direction in enumerate(channels, 1):
        lines += [f"CORRECTED ACCELEROGRAM   00000-A0000   CHAN  {number}: {direction}", "UNCORRECTED DATA PROCESSED"]
        lines += ["MADE-UP EARTHQUAKE", "JANUARY 1, 2000", "", "STATION NO. 1", "NOWHERE", *[""] * 18]
        lines += fields([0] * 100, "5d", 16) + fields([0.0] * 100, "10.3f", 8)
        for name, unit, factor in (("ACCEL", "CM/SEC/SEC", number), ("VELOC", "CM/SEC", 0.1), ("DISPL", "CM", 0.01)):
            lines += [f"{len(samples):5} POINTS OF {name} DATA EQUALLY SPACED AT  {DT:.3f} SEC.  (UNITS: {unit})"]
            lines += fields(samples * G * 100 * factor, "10.3f", 8)
        lines += [f"/&  ----------  END OF DATA FOR CHANNEL {number:2}  ----------"]
    return "\n".join(lines)


def smc(samples, kind="2 CORRECTED ACCELEROGRAM"):
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[12], integers[15], integers[16], reals[1] = 90, 2, len(samples), 1 / DT
    lines = [kind, "*", "ABC", "2000 01 01 Made-up", "*", "station = Nowhere  component= 90", *["*"] * 5]
    lines += [*fields(integers, "10d", 8), *fields(reals, "15.7E", 5), "| a comment", "| 1 2 3"]
    return "\n".join([*lines, *fields(samples * G * 100, "10.3E", 8)])


def geonet(samples):
    peak = np.abs(samples).max() * G * 1000
    lines = ["Corrected accelerogram 20000101_ABC", "Site ABC", "Nowhere", "", "", "", "", "Made-up 2000", ""]
    lines += [f"Number of points {len(samples)} Duration 4 sec", f"Corrected data at {DT:.3f} sec intervals", ""]
    lines += ["Component N90E", f"Acceleration:  peak {peak:.1f} mm/s/s at 1 sec", "Velocity", "Displacement"]
    lines += fields([0] * 40, "8d", 10) + fields([0.0] * 60, "8.1f", 10)
    return "\n".join([*lines, *fields(samples * G * 1000, "8.1f", 10), *fields(samples, "8.3f", 10) * 2])


def knet(samples, direction="E-W"):
    header = {"Origin Time": "2000/01/01 00:00:00", "Lat.": 38, "Long.": 142, "Depth. (km)": 24, "Mag.": 7.0}
    header |= {"Station Code": "ABC001", "Station Lat.": 38, "Station Long.": 141, "Station Height(m)": 230}
    header |= {"Record Time": "2000/01/01 00:00:10", "Sampling Freq(Hz)": "100Hz"}
    header |= {"Duration Time(s)": len(samples) // 100, "Dir.": direction, "Scale Factor": "3920(gal)/6182761"}
    header |= {"Max. Acc. (gal)": 1.0, "Last Correction": "2000/01/01 00:00:00", "Memo.": ""}
    counts = np.rint(samples * G * 100 * 6182761 / 3920).astype(int) - 18000
    return "\n".join([*(f"{key:18}{value}" for key, value in header.items()), *fields(counts, "9d", 8)])


def cosmos(samples, azimuths=(90,), kind="Corrected acceleration"):
    lines = []
    for number, azimuth in enumerate(azimuths, 1):
        integers, reals = [-999] * 100, [-999.0] * 100
        integers[53], reals[33], reals[61] = azimuth, 4 * DT, 1000 * DT  # the raw step differs from the processed one
        lines += [f"{kind:26}(Format v01.20 with 13 text lines)", "Record of Made-up Earthquake", "Hypocenter:"]
        lines += ["Origin:", f"{'Statn No: 1':40}Nowhere", *["-"] * 3, f"Sta Chan {number}: Other", *["-"] * 4]
        lines += [" 100 Integer-header values follow on  10 lines, Format= (10I8)", *fields(integers, "8d", 10)]
        lines += [" 100 Real-header values follow on  20 lines, Format= (5F15.6)", *fields(reals, "15.6f", 5)]
        lines += ['   1 Comment line(s) follow, each starting with a "|":', "| 1 2 3"]
        lines += [f"{len(samples):8} acceleration pts, approx 4 secs, units=cm/sec2(04),Format=(8F10.4)"]
        lines += [*fields(samples * G * 100 * number, "10.4f", 8), "End-of-data"]
    return "\n".join(lines)


def rspmatch(samples):
    head = ["  Time history matched to spectrum: target.tgt (g)", f"{len(samples):5}{DT:12.4f}{30:8}"]
    return "\n".join([*head, *fields(samples, "14.5E", 5)])


def count_and_step(samples):
    return "\n".join(["units: cm/s2", str(len(samples)), str(DT), *fields(samples * G * 100, ".3f", 1)])


def tenths_of_g(samples):
    return "\n".join(["UNITS ARE SEC AND G/10", *(f"{i * DT:.2f} {10 * v:.5f}" for i, v in enumerate(samples))])


def with_vertical(samples):
    rows = (f"{i * DT:.2f} {v * -50:.3f} {v * G * 100:.3f}" for i, v in enumerate(samples))
    return "\n".join(["#AmplitudeUnit: gal", "#DataSequence: Time U(+); N(+)", *rows])


def one_column(samples):
    return "\n".join([f"dt = {DT} s, units: m/s2", *fields(samples * G, ".7g", 1)])


def two_columns(samples):
    return "\n".join(["Time (s),Acceleration (g)", *(f"{i * DT:.2f},{v:.7g}" for i, v in enumerate(samples))])


def european(samples):
    return two_columns(samples).replace(",", ";").replace(".", ",")


def many_columns(samples):
    return "\n".join([f"time step {DT}", "Acceleration [gal]", *fields(samples * G * 100, "12.4f", 7)])


COUNTED = [peer, old_peer, fortran_peer, esm, csmip, smc, geonet, knet, cosmos, rspmatch, count_and_step]
"""The formats whose header says how long the record is."""
FORMATS = [*COUNTED, one_column, two_columns, european, many_columns, tenths_of_g, with_vertical]
