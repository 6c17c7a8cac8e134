"""The largest values that a model may have. `tables/inputs.py` has the limits of a cell."""

MOST_BINS = 10_000
MOST_SPECIES = 100
TRACE_LIMIT = 0.1  # on the sum of the trace species' abundances
LARGEST_IONIZATION_RATE = 1.0  # 1/s
LARGEST_DUST_TO_GAS = 1e6
