"""Writing certificates. Z3 only points the way: each refutation is found again here, step by step."""
