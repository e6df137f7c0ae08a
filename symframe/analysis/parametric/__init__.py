"""Whole families of frames: one symbol runs free, and each answer is proved over a range of it.

A frame is solved at one value, in general terms. The answer stands until one of the numbers that it needs changes
sign, which can only happen at a root of a polynomial. Those roots are isolated exactly, and the rest of the range is
solved in the same way until nothing is left.
"""
