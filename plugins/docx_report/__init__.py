"""The report of a comparison as a Word document: `export --format docx`."""
