"""A model as C and Fortran, for use inside a simulation: `export` and its command."""
