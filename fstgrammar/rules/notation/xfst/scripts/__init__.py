"""XFST scripts: statements that name machines, and commands on a stack of them."""
