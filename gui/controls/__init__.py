"""The controls that choose what the picture shows."""
