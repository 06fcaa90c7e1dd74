"""Tables as data. Each `of_` file lays some out, each `as_` file writes one format, and `catalogue` names them."""
