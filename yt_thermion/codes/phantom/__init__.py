"""Phantom's dumps, for which yt has no front end: reading them, and what they mean."""
