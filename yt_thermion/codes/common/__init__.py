"""What the codes' modules share: terms, units, settings and readers."""
