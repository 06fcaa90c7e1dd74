"""Model to text. Nothing here computes a statistic."""
