"""One module for each kind of source. It says what it can do, and `Source` refuses the rest."""
