"""From drawn shapes to regions, edges and contacts, and on to panels or cells."""
