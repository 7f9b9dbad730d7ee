"""From rows of cells to columns of numbers. `reader` has the steps.

The first rows give the `header`, from which the `columns` are chosen. The `body` is gathered without `comments` and
`totals`, and its cells become `values`. What `headings` and `gaps` may have lost is refused, or named in the `notes`.
"""
