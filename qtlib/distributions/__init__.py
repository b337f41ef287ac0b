"""Laws of times and sizes."""

__all__: list[str] = []
