"""The chemistry of Marchand et al. 2022, in which each size of grain has one mean charge."""
