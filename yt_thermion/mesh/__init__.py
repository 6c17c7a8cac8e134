"""Compiled indexes of cells and particles, with the curl and columns on them. Only `reading` uses yt."""
