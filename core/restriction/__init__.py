"""What is proved in a plane: convex regions, atlases of them, and paths through them."""
