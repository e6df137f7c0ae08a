"""Design questions: what a frame may carry, what it needs, and whether its sections can turn."""
