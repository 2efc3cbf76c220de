"""What a release promises: its interface, and the files that it stores."""
