"""See how far a power grid can be pushed. The public API is in `gridleeway.core`."""

import logging

__version__ = "0.2.0"

logging.getLogger(__name__).addHandler(logging.NullHandler())  # silent until a program asks
