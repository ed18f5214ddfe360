"""The RIP as a CUPS filter: `rastertorip`, and the queues that print through it."""
