"""Find where tissue touches tools, other organs and itself."""
