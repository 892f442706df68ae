"""Results as JSON and CSV, one module for each kind of result."""
