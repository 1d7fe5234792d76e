"""Reads the `.psa` files of ProSpace and Blue Yonder Space Planning as ordinary tables.

`rows` splits a file into cells, and `reader` turns them into `records`. `bays` finds where each fixture stands, and
`shelving` turns fixtures into shelves. `packs` measures a facing, `catalogue` merges the products of all files, and
`versions` finds the planograms that two files share. `tables` lays all that out, and `exports` gives the columns their
roles.
"""
