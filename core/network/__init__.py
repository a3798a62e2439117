"""The electrical model of a case, its limits and its power flow."""
