"""FARGO3D (Benítez-Llambay & Masset 2016), for which yt has no reader."""
