"""What headings say. Every step asks this: the first to find the table, the last to doubt it."""
