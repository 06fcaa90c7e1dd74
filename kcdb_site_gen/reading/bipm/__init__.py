"""The BIPM's machine-readable comparison files."""
