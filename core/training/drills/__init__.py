"""The kinds of drill: dealing, scoring and debriefing them."""
