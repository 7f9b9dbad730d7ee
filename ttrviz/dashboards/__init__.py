"""The Panel pages, the widgets that they are made of, and what keeps them live."""
