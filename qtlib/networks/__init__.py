"""Open, closed and loss networks."""

__all__: list[str] = []
