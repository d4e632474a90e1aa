"""Results as tables, JSON, plots, web pages and SPICE. Each returns text or bytes, and none touches a file."""
