"""Going over a finished drill."""
