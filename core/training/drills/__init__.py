"""The kinds of drill: dealing, hinting, scoring and debriefing them."""
