"""Deciding what prices can guarantee, with Z3."""
