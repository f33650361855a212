"""A dependency parser, learned from a treebank as a hybrid grammar."""
