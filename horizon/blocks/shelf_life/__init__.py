"""Shelf life: stock in lots that keep their date wherever they go, and are waste once it has passed."""
