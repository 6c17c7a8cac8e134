"""The full chemistry, in which each size of grain has a distribution of charges f(Z).

docs/full-chemistry.md gives its equations. A few representative radii stand for all the size bins, and
each has a "slot" in the scratch rows. P⁺ and P⁻ are the fractions of a size's grains that are positive and
negative, and M⁺ and M⁻ are Σ |Z| f(Z) over those grains.
"""
