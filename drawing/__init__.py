"""What a picture shows, apart from any window. Nothing here imports Qt."""
