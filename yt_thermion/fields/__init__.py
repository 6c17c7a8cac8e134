"""Our fields in yt: their tables, one solve, and registration."""
