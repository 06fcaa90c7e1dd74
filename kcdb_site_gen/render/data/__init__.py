"""data.json, whose types are also its published schema."""
