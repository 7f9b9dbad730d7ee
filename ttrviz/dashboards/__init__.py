"""The pages: state, views of it, and what keeps them live."""
