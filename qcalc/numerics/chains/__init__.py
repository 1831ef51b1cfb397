"""Markov chains' equations, solved without subtraction so that tiny answers keep their digits.

A chain is a sparse matrix of the rates between different states; its diagonal is empty.
"""
