"""The power flow and its limits, stated for the certifier as a list of parts."""
