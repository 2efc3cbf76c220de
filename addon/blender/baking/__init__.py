"""Baking a simulation to disk, playing it back, and taking it out of OrganCut."""
