"""The report of a comparison: its outline, filled with tables, charts and the pilot's prose. Read content.py first."""
