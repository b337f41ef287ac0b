"""Markov chains in discrete and continuous time."""

__all__: list[str] = []
