"""What the chapters on frames share: names of places, values with their units, and whole passages."""
