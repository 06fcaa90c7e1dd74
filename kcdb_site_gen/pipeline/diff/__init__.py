"""What differs between two archives or projects: `editions` loads them, and `changes` compares them."""
