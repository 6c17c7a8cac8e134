"""Our fields in yt: their definitions, the solve that they share, and their registration."""
