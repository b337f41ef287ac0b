"""Open, closed and loss networks."""
