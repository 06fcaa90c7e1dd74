"""Users' Markdown, with its formulas, inserts and appendices."""
