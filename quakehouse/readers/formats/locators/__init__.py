"""What location programs and networks' own systems write."""
