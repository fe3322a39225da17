"""Large-average submatrices of a table of real numbers."""
