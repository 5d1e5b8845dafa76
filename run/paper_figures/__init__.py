"""Reproduces section 6 of Filbet and Rambaud's paper. run/paper starts it."""
