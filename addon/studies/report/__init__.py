"""A record of a run, as one web page."""
