"""Options that several commands share, and how they are read together."""
