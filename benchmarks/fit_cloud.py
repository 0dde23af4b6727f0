"""The processor time of `fragilis fit cloud` on large tables with collapses."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
from measuring import FOLDER


def write_cloud(rows):
    rng = np.random.default_rng(rows)
    im = rng.lognormal(np.log(0.6), 0.7, rows)
    drift, collapsed = 0.02 * im * rng.lognormal(0, 0.3, rows), im > rng.lognormal(np.log(1.8), 0.4, rows)
    FOLDER.mkdir(parents=True, exist_ok=True)
    path = FOLDER / f"cloud-{rows}.csv"
    pd.DataFrame({"im": im, "drift": drift, "collapsed": collapsed.astype(int)}).to_csv(path, index=False)
    return path


for rows in (5_000, 50_000):
    command = [sys.executable, "-m", "fragilis", "fit", "cloud", str(write_cloud(rows)), "--threshold", "2%"]
    before = sum(os.times()[2:4])
    subprocess.run(command, check=True, capture_output=True)
    print(f"{rows:,} rows: {sum(os.times()[2:4]) - before:.1f} core-s")
