"""The paper's five constructions, one module each, and the protocol for a user's own."""
