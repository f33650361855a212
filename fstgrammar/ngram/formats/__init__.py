"""The files of counts and models: canonical WFSTs and ARPA."""
