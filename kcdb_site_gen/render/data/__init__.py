"""data.json: its types, and how an evaluation fills them."""
