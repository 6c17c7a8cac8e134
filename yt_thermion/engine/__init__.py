"""Vector arithmetic, compiling, threads and blocks of cells. No physics."""
