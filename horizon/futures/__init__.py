"""Futures other than the forecast: drawing them, living through them, and hedging against them."""
