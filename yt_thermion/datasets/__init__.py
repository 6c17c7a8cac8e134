"""Questions about a yt dataset's fields and cells, and a front end for plain binary arrays."""
