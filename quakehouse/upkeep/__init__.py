"""Commands on the store as a whole: what it holds, and taking things out."""
