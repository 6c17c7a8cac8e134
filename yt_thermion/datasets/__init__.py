"""Asking yt about a dataset's fields and cells."""
