"""Each chemistry as one object, which joins a model to its solver."""
