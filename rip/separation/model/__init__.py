"""The colour that any overprint gives: from a measured chart, from physics, or assumed."""
