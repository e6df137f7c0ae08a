"""The hand methods of limit analysis: upper bounds from mechanisms, lower bounds from moment fields."""
