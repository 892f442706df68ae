"""From plain data to text, and from text to a file that is never left half written."""
