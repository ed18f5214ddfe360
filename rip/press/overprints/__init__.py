"""The colour of overprints, as the Neugebauer model and its correction give it."""
