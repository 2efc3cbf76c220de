"""Find a material from measurements."""
