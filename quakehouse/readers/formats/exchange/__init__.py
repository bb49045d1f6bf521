"""What bulletins and other toolboxes hand over."""
