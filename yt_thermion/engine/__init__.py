"""SIMD arithmetic, compilation, threads, blocks of cells and translation to C. There is no physics here."""
