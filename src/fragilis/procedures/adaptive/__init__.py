"""Capacities to a stated precision, with an oscillator as the guide and as a control variate."""
