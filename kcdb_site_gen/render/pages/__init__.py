"""Whole pages, from the templates."""
