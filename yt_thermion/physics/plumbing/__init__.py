"""From a user's arguments to the solver's numbers: units, shapes and bad cells. No equations."""
