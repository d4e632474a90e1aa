"""One module for each tab of the page. Each has `build(session)`."""
