"""The flag that stands for a keyword."""

from yt_thermion.errors import flag_of

__all__ = ["flag_of"]
