"""The `yt-thermion` command, its figures, and the sample dataset."""
