"""Each per-cell input and each output of the solver, declared once. Every other layer loops over these."""
