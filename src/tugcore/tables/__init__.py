"""Tidy tables, and their layout as Markdown, LaTeX and HTML."""
