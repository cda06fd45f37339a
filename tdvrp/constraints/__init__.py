"""The rules that a plan must keep, one file each.

`rule` says what such a file holds, `registry` lists them, and `combined` joins them into the few functions
that the evaluator and the search call.
"""
