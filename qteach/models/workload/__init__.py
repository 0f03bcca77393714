"""A shop with periodic releases and a limit on its work in progress."""
