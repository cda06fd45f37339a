"""`tdvrp-serve`: a warm solver behind vroom-express's protocol, and the dispatch board.

settings      what the operator allows
guards        who may ask, and how much
workers       the threads that search, and the queue before them
vroom_routes  the protocol's paths and errors; `vroom_answers` has what is done for a request
board         the page, and the day that it shows
app           puts them together
"""
