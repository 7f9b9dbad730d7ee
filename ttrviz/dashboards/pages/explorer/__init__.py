"""The explorer: a store of its state, the widgets that edit the store, and six tabs of cards."""
