"""Printers that take RGB."""
