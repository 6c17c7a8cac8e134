"""Gadget (Springel 2005), and Arepo and GIZMO, which share its format."""
