"""The What If panel: corrective actions, and which of them would help."""
