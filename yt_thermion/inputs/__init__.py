"""Find each cell's inputs in a dataset: ρ, T, B, dust, the curl and the irradiation."""
