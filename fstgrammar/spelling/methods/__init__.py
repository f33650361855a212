"""The ways to learn a corrector's machines from aligned pairs."""
