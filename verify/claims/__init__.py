"""The paper's claims, one module per result, and the built-in markets. `registry` proves them all."""
