"""What the two commands share: the flags that choose a model, and the reporting of warnings and errors."""
