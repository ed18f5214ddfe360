"""What tests and benchmarks share: simulated presses, scanners and printers, and decoders."""
