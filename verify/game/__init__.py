"""The game: what a buyer demands, and the adversary who picks the order and breaks the ties."""
