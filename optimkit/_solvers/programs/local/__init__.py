"""Local search by moves that keep a program's structure."""
