"""The bank of problems: one module a chapter, and nothing but content."""
