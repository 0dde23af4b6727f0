"""Bayesian Cloud: a cloud with another model realization under each record (Miano 2017, 5.2)."""
