"""What a case file may cost to read. The largest public case has 27 MB and 2 million cells in a table."""

MAX_BYTES = 200_000_000
"""Of a file, and of what a compressed file unpacks to."""

MAX_CELLS = 10_000_000
"""In one table or matrix."""

MAX_COMPUTED_CELLS = 100_000_000
"""In the results of all of a `.m` file's statements together, or in all of a `.mat` file's arrays."""

MAX_NESTING = 32
"""Of brackets, of `if` blocks and of structs."""
