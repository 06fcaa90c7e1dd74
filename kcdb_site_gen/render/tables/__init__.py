"""The HTML tables of a point's pages."""
