"""Two-player games and Bell inequalities with any number of outcomes."""
