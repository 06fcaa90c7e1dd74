"""Step 4: which rows are results, and what each of their cells says."""
