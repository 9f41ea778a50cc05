"""Certified numbers: Ball and ComplexBall, their text, and the precision loop."""
