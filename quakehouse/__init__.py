"""An earthquake-catalog analytics store."""
