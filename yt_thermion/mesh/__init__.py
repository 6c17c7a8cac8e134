"""Leaf cells, their neighbours and lines through them, compiled. No chemistry, and yt only in `reading`."""
