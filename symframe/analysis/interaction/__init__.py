"""Limit analysis with each section's M–N curve as its yield constraint.

`curves` has the constraints and `structure` the statics. `barrier` proposes the active constraints, `greatest_load`
solves for them exactly, `certificate` proves both bounds, and `result` is what users see. `polygons` has
polygons in place of the curves, which the static programme solves.
"""
