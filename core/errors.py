"""The errors that users are meant to see."""


class GridleewayError(Exception):
    """The input cannot be used. The message is one sentence that names the cause."""
