"""`python launcher.py SECONDS COMMAND...` runs a command under limits, and ends with its cost on stderr.

It is a small process of its own because a child's peak memory starts from its parent's.
"""

import os
import resource
import sys
from time import perf_counter

if __name__ == "__main__":
    for limit, most in ((resource.RLIMIT_AS, 12 * 2**30), (resource.RLIMIT_CPU, int(sys.argv[1]))):
        # A limit that the caller has set already cannot be raised.
        least = min(each for each in (most, resource.getrlimit(limit)[1]) if each != resource.RLIM_INFINITY)
        resource.setrlimit(limit, (least, least))
    started = perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
    cost = [perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024]
    print(f"\n{[os.waitstatus_to_exitcode(status), *cost]}", file=sys.stderr)
