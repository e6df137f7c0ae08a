"""What must hold for every frame, tried on random ones."""
