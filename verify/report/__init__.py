"""Text, JSON, HTML and LaTeX, all from the same result objects."""
