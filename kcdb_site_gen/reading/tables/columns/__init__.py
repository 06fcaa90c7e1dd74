"""Step 3: which column of a grid has which role, and what its whole heading says."""
