"""The full chemistry, in which each size of grain has a distribution of charges."""
