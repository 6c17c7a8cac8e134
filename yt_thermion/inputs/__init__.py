"""Finding ρ, T, B and dust in a dataset."""
