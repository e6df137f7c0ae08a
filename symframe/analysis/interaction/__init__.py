"""Collapse with every section limited by its own M–N curve: a barrier method proposes, and an exact system decides."""
