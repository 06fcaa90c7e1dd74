"""One file for each command, and the console.

A command imports the pipeline only when it runs, so that `--help` and `--version` load no slow library.
"""

import os

# Builds run in parallel by processes; NumPy's own threads would only spin beside them. It reads this on import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
