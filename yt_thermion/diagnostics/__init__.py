"""What follows from the resistivities: coupling, currents, heating and drift."""
