"""The mean-value first-order second-moment method (Miano 2017, 5.3.4).

A lognormal variable is moved in its logarithm, so its base value is its median.
"""
