"""Elastic buckling in the plane.

energy.py assembles, critical.py solves, root_object.py writes the answer, and buckling.py is what users call.
rankine.py finds Merchant and Rankine's load where some loads are constant.
"""
