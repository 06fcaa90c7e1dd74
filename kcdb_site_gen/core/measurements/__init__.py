"""From rows to one result for each laboratory."""
