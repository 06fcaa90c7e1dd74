"""Step 2: from sheets in any layout to grids with one row for each result. rules.py lists the layouts."""
