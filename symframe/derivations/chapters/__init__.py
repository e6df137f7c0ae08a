"""One module for each kind of result. It registers what the result prints as, and its derivation."""
