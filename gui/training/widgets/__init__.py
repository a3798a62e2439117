"""What the training pages share."""
