"""Results as tables, plots, web pages and SPICE. Only `saving` writes a file."""
