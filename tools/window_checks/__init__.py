"""The parts of tools/window_check.py."""
