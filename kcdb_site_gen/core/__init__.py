"""The mathematics: no files, no HTML, no plugins."""
