"""Evaluate measurement comparisons and publish them. Import from `kcdb_site_gen.api` only."""

__version__ = "1.1.0"
