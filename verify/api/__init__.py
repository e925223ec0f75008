"""The calls behind the commands, in names and Fractions. `verify` exports them."""
