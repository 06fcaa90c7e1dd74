"""Users' Markdown and formulas: as HTML for pages, and as blocks and styled text for the report."""
