"""Families of frames, by parametric programming: one symbol varies, and each answer is proved over a range of it.

The frame is solved at a sample point, in terms of the parameter. That answer stands until one of its validity
conditions changes sign, which can happen only at a root of a polynomial: a critical value. Those roots are isolated
exactly, and the rest of the range is solved in the same way until nothing is left.

`parameter` reads the symbol, `algebraic` finds critical values, `cells` sweeps the range and `decomposition` joins the
cells. For a sequence, `paths` states the conditions as `requirements`, which `specialisation` tests by enclosures
between their critical values. `families`, `sequences` and `region` hold the results.
"""
