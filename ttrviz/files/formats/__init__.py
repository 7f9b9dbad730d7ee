"""Each format of file, as rows of cells.

`text` with its `delimiter`; `workbooks`, whose `sheets` come from `xlsx`, `xls` or `ods`; and `npy`, which has numbers
already.
"""
