"""vl-convert runs Vega in V8, which ends the whole process if it cannot reserve its address space."""

import errno
import subprocess
import sys
from functools import cache

# The trial gets a gigabyte less, since the caller holds other things besides. It leaves no core file.
_TRIAL = """import resource, vl_convert
soft, hard = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (max(soft - 2**30, 0), hard))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
vl_convert.vega_to_svg({})
"""


@cache
def require_address_space() -> None:
    """Where there is a limit, V8 is tried in a process of its own, since what it needs depends on the system."""
    if sys.platform == "win32":
        return
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return
    if subprocess.run([sys.executable, "-P", "-c", _TRIAL], capture_output=True).returncode:
        raise OSError(
            errno.ENOMEM,
            f'the limit on virtual memory ("ulimit -v" is {limit // 1024}) is too low for vl-convert, which draws the '
            "graphs. It reserves about 70 GB of addresses, though it uses under 1 GB of memory. Lift the limit with "
            '"ulimit -v unlimited", or ask the administrator to. "evaluate" and "check" work as it is.',
            "no graph can be drawn",
        )
