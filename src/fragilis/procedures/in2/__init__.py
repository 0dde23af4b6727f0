"""The incremental N2 method (Dolšek & Fajfar 2004): a fragility from a pushover curve and a spectrum."""
