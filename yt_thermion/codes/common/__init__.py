"""What the codes' modules share: the base classes, terms, units, settings and readers of text files."""
