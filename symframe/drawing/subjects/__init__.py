"""The drawings of each type of subject. Every module here is imported on first use, and registers its own."""
