"""The settings: their tables in `schema`, and in `config` how they are loaded."""
