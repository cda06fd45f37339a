"""Read .xlsx workbooks in one pass. openpyxl's streaming reader shows neither merged nor hidden cells."""
