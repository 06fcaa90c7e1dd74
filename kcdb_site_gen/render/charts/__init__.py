"""The charts. `kinds.py` says how each kind looks, the `of_` files find their data, and `graph.py` joins the two."""
