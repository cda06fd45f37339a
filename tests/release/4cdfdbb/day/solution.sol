Route #1: 1 5 2
Route #2: 3 6 4
Cost 35.4400977633
