"""Algorithms 1 and 2 of Flamand et al. (2018), as van Ommen (2021) runs them."""
