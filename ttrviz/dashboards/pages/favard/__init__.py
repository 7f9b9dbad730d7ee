"""The page on Favard's theorem: coefficients are typed or dragged, and their measure appears."""
