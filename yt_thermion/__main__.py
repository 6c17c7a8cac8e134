"""`python -m yt_thermion` is the `yt-thermion` command."""

from yt_thermion.quicklook.command import run

if __name__ == "__main__":
    run()
