"""Multiple-stripe analysis (Baker 2015), on one suite of records or on a suite a stripe."""
