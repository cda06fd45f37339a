"""Read .xlsx workbooks in one pass.

openpyxl's streaming reader shows neither merged nor hidden cells. Its normal reader gives a formula or its
result but not both, and builds every cell, even those of a vast merged range, before any limit can apply.
"""
