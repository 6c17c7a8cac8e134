"""PLUTO (Mignone et al. 2007). yt_idefix reads its VTK and HDF5 outputs, and we its .dbl and .flt."""
