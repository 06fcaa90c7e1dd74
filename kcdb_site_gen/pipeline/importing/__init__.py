"""Turning files of results into the folders of comparisons."""
