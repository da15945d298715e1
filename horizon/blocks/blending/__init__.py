"""Blends of components, and the specifications that they must meet."""
