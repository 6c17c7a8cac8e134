"""What the two commands share: the flags that choose a model, and how a command speaks and ends."""
