"""Step 1: from the bytes of a file to sheets of text, cut to what the settings point at."""
