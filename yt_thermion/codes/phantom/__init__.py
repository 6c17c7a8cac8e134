"""Reading Phantom's dumps, for which yt has no front end."""
