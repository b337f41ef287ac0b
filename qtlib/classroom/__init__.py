"""Homework: `qtlib assign` makes a handout and a key, and `qtlib grade` marks a class.

Use it through those commands. Only `student.start_homework` is a public name, since every
handout calls it.
"""
