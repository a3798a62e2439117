"""A study: everything the user has chosen, and its file."""
