"""The spread of plasticity: the state of a frame whose sections follow their true moment–curvature laws.

| module | job |
| --- | --- |
| `arithmetic` | floats or decimals behind one interface, and quadrature in either |
| `curvature` | a section's law in numbers, and the plastic curvature integrated over a yielded zone |
| `compatibility` | the nonlinear equations, Newton's method on them, and the path from no load |
| `root_object` | their solution as SymPy expressions |
| `closed_forms` | what needs no root: cores, and the integrals of a rectangle, under known moments |
| `symmetry` | the proof that a frame, its laws and its loads are their own mirror image |
| `assembly` | from a structure to those equations, and from their unknowns to forces and displacements |
| `solution` | the forces and deformations at one load: elastic, yielded or at collapse |
| `result` | `spread`, and the state that it returns |
"""
