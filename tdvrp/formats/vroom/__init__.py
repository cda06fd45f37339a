"""VROOM's JSON formats: a problem is read, and a solution is read and written.

The files count in seconds and metres, and the instance, like a planner's, in minutes after midnight and km.
"""
