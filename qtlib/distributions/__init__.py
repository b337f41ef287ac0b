"""Laws of times and sizes."""
