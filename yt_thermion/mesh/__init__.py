"""Leaf cells and their neighbours. No chemistry, and no yt."""
