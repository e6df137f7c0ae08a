"""The methods and their results. No text, no drawing."""
