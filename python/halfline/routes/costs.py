"""What the routes that have yet to move into the crate share."""

from halfline import limits
from halfline.durations import is_long, seconds
from halfline.durations import warn_if_long as warn

__all__ = ["check_particles", "is_long", "seconds", "warn"]


def check_particles(count: int) -> None:
    """Refuse a question that depends on more particles than the limit allows."""
    limits.check("particles", count, "the number of particles that matter")
