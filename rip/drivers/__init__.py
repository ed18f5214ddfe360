"""Printers that others describe: the CUPS drivers that carry our dots, and driverless printers."""
