"""`method: boundary`: a plate by boundary elements."""
