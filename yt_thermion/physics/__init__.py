"""The functions on arrays with units, and their results. The layers below work in plain cgs numbers."""
