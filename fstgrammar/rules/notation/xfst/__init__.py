"""The expressions and scripts of XFST, as foma and HFST read them."""
