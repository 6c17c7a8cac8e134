"""The limits of a model's values. `tables/inputs.py` has the limits of a cell."""

MOST_BINS = 10_000
MOST_SPECIES = 100
SMALLEST_RADIUS, LARGEST_RADIUS = 1e-8, 1e5  # of a grain in cm: from an atom to a kilometre
TRACE_LIMIT = 0.1  # the sum of the trace species' abundances must be below this
LARGEST_IONIZATION_RATE = 1.0  # 1/s
LARGEST_DUST_TO_GAS = 1e6
