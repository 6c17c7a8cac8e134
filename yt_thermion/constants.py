"""Physical constants in Gaussian cgs units.

They are unyt 3.2's values, pinned because thermal ionization is exponential in them.
"""

HYDROGEN_MASS = 1.6737352238051868e-24
ATOMIC_MASS = 1.660539e-24
ELECTRON_MASS = 9.10938291e-28
BOLTZMANN = 1.3806488e-16
ELEMENTARY_CHARGE = 4.80320467299766e-10
LIGHT_SPEED = 2.99792458e10
PLANCK = 6.62606957e-27
ELECTRON_VOLT = 1.602176562e-12
