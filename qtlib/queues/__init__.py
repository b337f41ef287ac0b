"""Single stations, one family a file."""
