"""The VRPLIB format, in the dialects of CVRPLIB, LKH-3, ORTEC and PyVRP, and TSPLIB, from which it grew.

The `vrplib` package is not used here: it drops node numbers, stops at any line that contains "EOF",
and computes distances by a formula that loses digits.
"""
