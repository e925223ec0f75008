"""What every layer needs from the machine: errors, the clock, files, compilation and users' code."""
