"""What a measure is made of, as plain immutable values."""
