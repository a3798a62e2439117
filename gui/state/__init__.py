"""The study, and all that is computed from it. No widgets."""
