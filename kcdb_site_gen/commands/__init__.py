"""One file for each command, and the console. Those that build a site import that part when they run."""

import os

# Builds run in parallel by processes; NumPy's own threads would only spin beside them. It reads this on import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
