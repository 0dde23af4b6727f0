"""Incremental dynamic analysis (Vamvatsikos & Cornell 2002)."""
