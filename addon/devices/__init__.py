"""Input devices. They are read in a child process, which needs neither NumPy nor Blender."""
