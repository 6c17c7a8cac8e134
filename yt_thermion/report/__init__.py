"""Words for what a call of `add_fields` did: for its user, and for a paper."""
