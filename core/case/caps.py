"""What a case file may cost to read. The largest public case has 27 MB and 2 million cells in a table."""

MAX_BYTES = 200_000_000
"""Of a file, and of what a compressed file unpacks to."""

MAX_CELLS = 10_000_000
"""In one table or matrix."""

MAX_COMPUTED_CELLS = 100_000_000
"""In the results of all of a `.m` file's statements together, or in all of a `.mat` file's arrays."""

MAX_NESTING = 32
"""Of brackets, of `if` blocks and of structs."""

MAX_LOOP_PASSES = 200_000
"""Through all the loops of a `.m` file together."""

MAX_LOOP_TOKENS = 2_000_000
"""The names, numbers and signs that those passes read again. A short statement has about 20."""

MAX_PASSED_OVER = 10_000
"""Statements of a `.m` file that cannot be followed, and on which the network does not depend."""

MAX_FILES = 100
"""How often a `.m` file, with those that it calls, may call another."""
