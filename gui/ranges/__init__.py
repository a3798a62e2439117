"""The Ranges panel: a range for each of many buses, all proved at once."""
