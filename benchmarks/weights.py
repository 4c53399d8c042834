"""Fits the weights of the assessment's score, and prints them beside those in use.

python -m benchmarks.weights [FOLDER ...]

The data is generated, with seeds that no other benchmark uses. Each FOLDER adds its labelled tables.
"""
