"""Arrival processes, self-similar traffic and measured traces."""

__all__: list[str] = []
