"""Compiling kernels and keeping them on disk; and what they are built from: threads and vector instructions."""
