"""Grading a class, and getting the marks out again."""
