"""Clause problems as tables of plain clauses."""
