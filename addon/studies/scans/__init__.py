"""Compare a simulated surface with a measured one."""
