"""FEBio's input files: formats 2.5, 3.0 and 4.0 in, and 4.0 out."""
