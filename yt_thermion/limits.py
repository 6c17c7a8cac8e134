"""The largest and smallest inputs. A model beyond them is refused, and a cell gives NaN."""

MOST_BINS = 10_000
MOST_SPECIES = 100
TRACE_LIMIT = 0.1  # on the sum of the trace species' abundances
LARGEST_IONIZATION_RATE = 1.0  # 1/s
LARGEST_PHOTOIONIZATION_RATE = 1e10  # 1/s
LARGEST_DUST_TO_GAS = 1e6

# Wider than the range that is promised to solve, and narrow enough that nothing overflows.
HYDROGEN_DENSITY_RANGE = (1e-20, 1e32)  # cm⁻³
TEMPERATURE_RANGE = (1e-3, 1e12)  # K
STRONGEST_FIELD = 1e20  # G
