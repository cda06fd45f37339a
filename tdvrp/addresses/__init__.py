"""Find where an address is, with no network: in the user's address book, or among an extract's house numbers.

spelling       the words of an address, in a form that does not depend on how they were typed
directory      houses by their street and number, and the rules by which an address means one
house_numbers  the directory of an extract of OpenStreetMap
geocoder       asks the address book and then the extract, and remembers each answer
"""
