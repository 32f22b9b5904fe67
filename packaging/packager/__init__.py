"""Builds, checks and fetches the packages of corpus.

It uses only the standard library of Python 3.9, because the pre-commit hook runs on the Python
that comes with macOS.
"""
