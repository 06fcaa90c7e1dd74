"""Hook specifications, finding plugins, and running them."""
