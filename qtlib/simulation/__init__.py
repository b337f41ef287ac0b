"""Simulation of any model, with confidence intervals."""

__all__: list[str] = []
