"""Words in running text: tokens, sentences and capitals."""
