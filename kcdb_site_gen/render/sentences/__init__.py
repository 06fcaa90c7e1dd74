"""What the pages, the terminal and the exports say in words."""
