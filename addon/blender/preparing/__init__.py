"""From nothing, or from a downloaded mesh, to an organ that is ready to cut."""
