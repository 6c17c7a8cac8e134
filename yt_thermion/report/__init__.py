"""Text that says what a call of `add_fields` did: `describe` for its user, `methods` for a paper."""
