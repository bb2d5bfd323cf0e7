"""What is known of functions and of their graphs, for every pass and for the lint."""
