"""Have the kernels compiled before the user first needs them."""
