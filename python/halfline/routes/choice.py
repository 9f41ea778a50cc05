"""Which method serves which question."""

from halfline import arguments
from halfline.process import Process


def choose(method: object, process: Process, *, transition: bool = False, fixed_count: bool = False) -> str:
    """The route that `method` stands for, or an error that says why it does not apply and which one does."""
    name, best = arguments.method(method), "pfaffian" if process.is_tasep else "master"
    obstacles = {
        "pfaffian": [(not process.is_tasep, "needs q = 0 and gamma = 0")],
        "fredholm": [
            (not process.is_tasep, "needs q = 0 and gamma = 0"),
            (not fixed_count, "gives only survival with count= or given_count="),
        ],
        "contour": [
            (not transition, "gives only transition probabilities"),
            (process.gamma != 0, "needs gamma = 0"),
            (process.q in (0, 1), "needs q > 0 and q other than 1"),
        ],
    }
    for applies, reason in obstacles.get(name, []):
        if applies:
            raise ValueError(f'method="{name}" {reason}; method="{best}" works here')
    return best if name == "auto" else name
