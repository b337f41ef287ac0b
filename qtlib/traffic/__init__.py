"""Arrival processes, self-similar traffic and measured traces."""
