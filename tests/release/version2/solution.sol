Route #1: 2 6 0 9 10 3 8
Route #2:
Route #3: 4
Cost 351.693173367
