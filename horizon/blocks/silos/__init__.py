"""Silos that hold one item at a time."""
