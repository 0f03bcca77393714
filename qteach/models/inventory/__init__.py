"""Production to stock, with demand and production that react to the stock."""
