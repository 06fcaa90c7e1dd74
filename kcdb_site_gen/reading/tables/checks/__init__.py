"""Step 5: doubts about what was read. They change nothing. rules.py lists the checks."""
