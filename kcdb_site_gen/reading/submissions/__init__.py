"""A table of results that may come as one file for each participant."""
