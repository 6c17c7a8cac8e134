"""Mass-weighted statistics that are gathered chunk by chunk, and a disk's profile in rings."""
