"""Time OrganCut and its peers in one run. Start it with `python3 tools/dev.py bench`."""
