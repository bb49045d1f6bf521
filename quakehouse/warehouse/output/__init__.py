"""What leaves for the user: files that appear whole, their names, and text for a terminal."""
