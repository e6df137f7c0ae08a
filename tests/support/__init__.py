"""Test equipment that shares no code with the engine.

A frame is passed around as plain data: the dictionary that its model file parses to.
"""
