"""PLUTO (Mignone et al. 2007). yt_idefix reads its VTK and HDF5 outputs, and we read its .dbl and .flt."""
