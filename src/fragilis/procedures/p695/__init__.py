"""The incremental dynamic analysis of FEMA P695: a normalised set of records, scaled as a whole."""
