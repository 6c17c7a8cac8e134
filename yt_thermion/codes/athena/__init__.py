"""Athena, Athena++ and Parthenon's AthenaPK, which share a format of input file and a magnetic unit."""
