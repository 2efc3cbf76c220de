"""Keeping compiled kernels on disk, and finding them again."""
