"""Taking a table from a form or a request: the grid, the upload and the preview."""
