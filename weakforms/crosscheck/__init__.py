"""Boundary elements and thin-walled theory: checks that share no numerics with `fem`."""
