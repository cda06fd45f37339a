"""The dispatch board. Its page only shows and asks; all planning is done by `dispatch` and `solver`.

state      what the dispatcher has entered and planned, as one step of the history
store      the history and the uploaded files on disk
tables     reads the day from those, or says what stands in the way
desk       the actions, each of which makes a step
searching  a search that can be watched and stopped
view       what the page is told
routes     the page and its requests
"""
