"""Scans: a job and its points in, a file of rows out. docs/scans.md describes the files.

job      the integral and its options, from TOML or JSON
columns  what each column of the points means to that integral
points   grids and arrays; table and numbers read them from CSV
rows     the two output formats; output appends to them and resumes; reader loads them
work     chunks of points, here or on an executor
run      `scan`, which joins these
"""
