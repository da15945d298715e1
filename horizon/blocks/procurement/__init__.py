"""Purchases, joint orders and supplier contracts."""
