"""`refresh`: what is out of date is planned, computed and stored."""
