"""What all notations share: relations over symbols, and places in a source."""
