"""From bytes on disk to plain data. Nothing here knows of circuits."""
