"""Text to disk."""
