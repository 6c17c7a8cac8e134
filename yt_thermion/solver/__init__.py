"""The compiled solver. Everything here is a plain float in Gaussian cgs units.

Symbols are those of docs/physics.md and docs/full-chemistry.md. "The paper" is Marchand et al. 2022
(A&A 666, A27), and a bare "Eq. 22" is one of its equations. A name `d_x` holds derivatives of x.
A group is the cells that are solved together in one SIMD vector, and a block is many groups.
"""
