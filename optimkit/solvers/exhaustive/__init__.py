"""Solving by enumeration."""
