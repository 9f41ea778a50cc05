"""Runs both sides of each comparison in one process, checks that they agree, and prints the ratios.

Arguments choose among the groups; with none, all run.
"""

import sys

import asep
import count_law
import interrupts
import methods
import pfaffians
import tasep
from threadpoolctl import threadpool_limits

import halfline as hl

GROUPS = {
    "count": count_law.run,
    "certified": pfaffians.certified,
    "exact": pfaffians.exact,
    "floats": pfaffians.floats,
    "tasep": tasep.quantities,
    "profile": tasep.profile,
    "master": asep.master_equation,
    "contour": asep.contour,
    "methods": methods.run,
    "eigenfunction": asep.eigenfunction,
    "simulation": asep.simulation,
    "interrupts": interrupts.run,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - GROUPS.keys():
        sys.exit(f"{min(unknown)} is none of {', '.join(GROUPS)}")
    hl.set_progress(False)
    print(f"{hl.get_threads()} cores. Columns: our time, the peer's, and how many times as fast we are.")
    with threadpool_limits(1):
        for name in sys.argv[1:] or GROUPS:
            print(f"\n{GROUPS[name].__doc__}")
            hl.set_threads(None)
            GROUPS[name]()
