"""Following the power flow solution as injections move, along any number of controls."""
