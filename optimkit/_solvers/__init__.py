"""Solvers, one package a family."""
