"""Independent Python implementations of eegsweep's method, as rivals in speed and checks on its results."""
