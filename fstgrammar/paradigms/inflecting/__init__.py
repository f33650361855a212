"""From a lemma and tags to a form: by a paradigm, or by edits that are learned from all forms."""
